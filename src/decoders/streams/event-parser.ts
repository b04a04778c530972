import { toBytes } from "../../platform/bytes.js";
import { itemTooLarge, type LineBatch } from "./lines.js";
import { errorName, jsonOrText, reportsFailure, ServerFailure } from "./server-failures.js";
import { StrayLines } from "./stray-lines.js";

/** A server-sent event. */
export interface ServerEvent<Data = string> {
  /** `"message"` unless the server names it. */
  readonly event: string;
  /** The last id that the server has sent. A later run resumes with it as `lastEventId`. */
  readonly id: string | undefined;
  readonly data: Data;
}

/** What lasts from one connection to the next. */
export interface EventSourceState {
  /** Set only by a block that has ended, so a truncated event is never resumed from. */
  lastEventId?: string | undefined;
  /** From `retry:`, in milliseconds. */
  reconnectionTime?: number;
}

/**
 * Makes events of lines (HTML, 9.2.6). eventsource-parser would not do: it forgets the id of a block without data, and
 * does not tell whether a stream ended inside an event.
 */
export class EventParser {
  readonly #maxBytes: number;
  readonly #state: EventSourceState;
  readonly #strays = new StrayLines();
  /** It lasts until the next one, even from a block without data. */
  #id: string | undefined;
  #name = "";
  #data: string[] = [];
  /** How many pieces of `#data` came from earlier batches. */
  #earlierPieces = 0;
  #size = 0;

  constructor(maxBytes: number, state: EventSourceState) {
    this.#maxBytes = maxBytes;
    this.#state = state;
    this.#id = state.lastEventId;
  }

  /** The data of an event that the stream has ended in. It throws a failure that the last lines report. */
  end(): string | undefined {
    this.#strays.end();
    if (!this.#name && !this.#data.length) return undefined;
    const data = this.#data.join("\n");
    if (errorName.test(this.#name) || reportsFailure(jsonOrText(data))) {
      throw new ServerFailure(jsonOrText(data || this.#name));
    }
    return data;
  }

  /** Adds the events that a batch completes to `ready`. A failure throws, after the events before it. */
  read({ lines, size, isEnded }: LineBatch, ready: ServerEvent[]): void {
    // Counting bytes is slow. An event needs it only if it could pass the limit, or goes on in the next batch.
    const countsFrom = this.#size + size > this.#maxBytes ? 0 : lines.lastIndexOf("") + 1;
    let index = 0;
    for (const line of lines) {
      if (line && !line.startsWith(":")) {
        if (index >= countsFrom) this.#count(line);
        this.#readField(line, isEnded);
      } else if (!line && isEnded) {
        this.#dispatch(ready);
      }
      index++;
    }
    // Many short lines would take many times their size.
    if (this.#data.length > this.#earlierPieces) {
      this.#earlierPieces = this.#data.push(this.#data.splice(this.#earlierPieces).join("\n"));
    }
  }

  #readField(line: string, isEnded: boolean): void {
    // Nearly every line is this one, which needs no search for its name.
    if (line.startsWith("data: ")) {
      this.#data.push(line.slice("data: ".length));
      return;
    }
    const colon = line.indexOf(":");
    const name = colon < 0 ? line : line.slice(0, colon);
    const value = line.slice(name.length + (line[colon + 1] === " " ? 2 : 1));
    if (name === "data") this.#data.push(value);
    else if (name === "event") this.#name = value;
    else if (name === "id") this.#id = value.includes("\0") ? this.#id : value || undefined;
    else if (name !== "retry") this.#strays.add(line);
    else if (isEnded && /^\d+$/.test(value)) this.#state.reconnectionTime = Number(value);
  }

  #dispatch(ready: ServerEvent[]): void {
    this.#strays.flush();
    this.#state.lastEventId = this.#id;
    // Taking the pieces out leaves the list its room for the next event.
    const data = this.#data.length > 1 ? this.#data.splice(0).join("\n") : this.#data.pop();
    if (data !== undefined) ready.push({ event: this.#name || "message", id: this.#id, data });
    else if (errorName.test(this.#name)) throw new ServerFailure(this.#name);
    this.#name = "";
    this.#earlierPieces = 0;
    this.#size = 0;
  }

  #count(line: string): void {
    this.#size += /[^\0-\x7f]/.test(line) ? toBytes(line).length : line.length;
    if (this.#size > this.#maxBytes) throw itemTooLarge(this.#maxBytes);
  }
}
