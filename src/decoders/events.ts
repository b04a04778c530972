import { createParser, type EventSourceMessage } from "eventsource-parser";
import { checkOptions, text } from "../errors/option-checks.js";
import { RestError } from "../errors/rest-error.js";
import type { Decoder } from "../http/decoder.js";
import { excerpt, type HttpResponse } from "../http/http-response.js";
import { essenceOf } from "../http/media-type.js";
import { toBytes } from "../platform/bytes.js";
import type { Schema } from "../serializers/schema.js";
import { itemStream, parseItem } from "./item-stream.js";
import { itemTooLarge, linesOf } from "./lines.js";

/** A server-sent event. */
export interface ServerEvent<Data = string> {
  /** `"message"` unless the server names it. */
  readonly event: string;
  /** The last id that the server has sent. Resume with it as `Last-Event-ID`. */
  readonly id: string | undefined;
  readonly data: Data;
}

/** Settings of {@link events}. */
interface EventsOptions {
  /** Ends the stream, and closes the connection, at an event with exactly this data, such as `"[DONE]"`. */
  readonly until?: string | undefined;
}

/** Server-sent events, with their data as text. */
export function events(options?: EventsOptions): Decoder<AsyncIterable<ServerEvent>>;
/**
 * Server-sent events, with their data parsed as JSON and checked.
 *
 * @example
 * request.receiveWith(events(Chunk, { until: "[DONE]" }), 200);
 */
export function events<Data>(schema: Schema<Data>, options?: EventsOptions): Decoder<AsyncIterable<ServerEvent<Data>>>;
export function events(
  first?: Schema | EventsOptions,
  second?: EventsOptions,
): Decoder<AsyncIterable<ServerEvent<unknown>>> {
  const [schema, options = {}] = first && "~standard" in first ? [first, second] : [undefined, first ?? second];
  checkOptions("events()", options, { until: text });
  async function* read(response: HttpResponse): AsyncGenerator<ServerEvent<unknown>, void> {
    for await (const { event, id, data } of eventsOf(response)) {
      if (data === options.until) return;
      // Servers keep a connection warm with events that have no data, and those are no JSON.
      if (!schema) yield { event, id, data };
      else if (data) yield { event, id, data: await parseItem(response, data, schema) };
    }
  }
  return {
    accept: ["text/event-stream"],
    streams: true,
    decode: (response) => itemStream(response, "event", read(response)),
  };
}

async function* eventsOf(response: HttpResponse): AsyncGenerator<ServerEvent, void> {
  const { maxBodyBytes } = response.request;
  const ready: EventSourceMessage[] = [];
  const parser = createParser({ onEvent: (message) => ready.push(message) });
  // The standard ignores unknown lines, which would make an HTML error page an empty stream.
  let isEventStream = essenceOf(response.header("content-type")) === "text/event-stream";
  let id: string | undefined;
  let size = 0;
  for await (const lines of linesOf(response)) {
    for (const line of lines) {
      const text = line.text();
      if (text && !isEventStream && !/^(data|event|id|retry|)(:|$)/.test(text)) {
        throw new RestError(
          "decode",
          `it holds no events. It begins: ${excerpt(response.with({ body: "" }), toBytes(text))}`,
        );
      }
      isEventStream ||= text !== "";
      // Comments are not kept, so they do not add up to an event's size.
      if (!text.startsWith(":")) size = text ? size + line.size : 0;
      if (size > maxBodyBytes) throw itemTooLarge(maxBodyBytes);
      // An id lasts until the next one, even from a block without data. The parser forgets it after each block.
      if (/^id(:[^\0]*)?$/.test(text)) id = text.replace(/^id:? ?/, "") || undefined;
      // An event that the stream ends in the middle of is dropped (HTML, 9.2.6).
      if (line.isEnded) parser.feed(`${text}\n`);
      for (const { event, data } of ready.splice(0)) yield { event: event || "message", id, data };
    }
  }
}
