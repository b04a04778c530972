import { checkOptions, text } from "../../errors/option-checks.js";
import { isRestError, RestError } from "../../errors/rest-error.js";
import type { Decoder } from "../../http/decoder.js";
import { essenceOf } from "../../http/header-values.js";
import type { HttpResponse } from "../../http/http-response.js";
import { EventParser, type ServerEvent } from "./event-parser.js";
import { itemParser, startOf } from "./item-json.js";
import { type Check, type Converted, itemStream, skip } from "./item-stream.js";
import { linesOf } from "./lines.js";
import { errorName, errorSuffix, jsonOrText, reportsFailure, ServerFailure } from "./server-failures.js";

/** Settings of `events` and `namedEvents`. */
export interface EventsOptions {
  /** Ends the stream, and closes the connection, at an event with exactly this data, such as `"[DONE]"`. */
  readonly until?: string | undefined;
  /** As `until`, but a stream that ends without this event was truncated, and is a `network` error. */
  readonly endsWith?: string | undefined;
}

/** Makes an item of an event. `parse` reads JSON. */
type EventConverter<Item> = (event: ServerEvent, parse: (text: string) => unknown, check: Check) => Converted<Item>;

const fieldNames = ["data", "event", "id", "retry", ""];

/** A decoder of server-sent events. Without a converter, their data stays text. */
export function eventDecoder<Item>(
  owner: string,
  options: EventsOptions,
  convert?: EventConverter<Item>,
): Decoder<AsyncIterable<Item | ServerEvent>> {
  checkOptions(owner, options, { until: text, endsWith: text });
  const endMarker = options.endsWith ?? options.until;
  // Plain events are read as the standard says, which drops an unfinished one.
  const reportsTruncation = Boolean(convert || endMarker);
  const decoder = {
    // The fake API writes its replies by these three.
    kind: "events",
    isJson: Boolean(convert),
    endMarker,
    accept: ["text/event-stream"],
    streams: true,
    decode(response: HttpResponse) {
      const parse = itemParser(response);
      /** A skipped event that tells of a failure. It is the stream's own if no item follows it. */
      let skippedFailure: ServerFailure | undefined;
      return itemStream<ServerEvent, Item | ServerEvent>(response, {
        noun: "event",
        async *batchesOf(chunks) {
          try {
            yield* eventsOf(response, chunks, options, reportsTruncation);
          } catch (error) {
            throw (isRestError(error) && error.code === "network" && skippedFailure) || error;
          }
          if (skippedFailure) throw skippedFailure;
        },
        convert(event, check) {
          const item = convert ? convert(event, parse, check) : event;
          skippedFailure = item === skip ? (failureInSkipped(event) ?? skippedFailure) : undefined;
          return item;
        },
      });
    },
  };
  return decoder;
}

/** Throws the failure that can only be the stream's, and returns one that may be. */
function failureInSkipped({ event, data }: ServerEvent): ServerFailure | undefined {
  if (errorName.test(event)) throw new ServerFailure(jsonOrText(data || event));
  if (errorSuffix.test(event)) return new ServerFailure(jsonOrText(data || event));
  // Most skipped events need not be parsed to be ruled out.
  if (!/error|fail|"(message|detail|title)"/i.test(data)) return undefined;
  const value = jsonOrText(data);
  const isReport = typeof value === "string" ? /^\W*error/i.test(value) : reportsFailure(value);
  if (isReport && event === "message") throw new ServerFailure(value);
  return isReport ? new ServerFailure(value) : undefined;
}

async function* eventsOf(
  response: HttpResponse,
  chunks: AsyncIterable<Uint8Array>,
  { until, endsWith }: EventsOptions,
  reportsTruncation: boolean,
): AsyncGenerator<readonly ServerEvent[], void> {
  const isMarker = (data: string): boolean => data === until || data === endsWith;
  const maxBytes = response.request.maxBodyBytes;
  const parser = new EventParser(maxBytes);
  let isEventStream = essenceOf(response.header("content-type")) === "text/event-stream";
  let lastLine = "";
  // Events are UTF-8, whatever their label says (HTML, 9.2.5).
  for await (const batch of linesOf(chunks, { charset: undefined, maxBytes, mayEndInCharacter: true })) {
    if (!isEventStream) isEventStream = startsEvents(response, batch.lines);
    if (!batch.isEnded) lastLine = batch.lines.join("");
    const ready: ServerEvent[] = [];
    let failure: unknown;
    try {
      parser.read(batch, ready);
    } catch (error) {
      failure = error;
    }
    const markerAt = ready.findIndex(({ data }) => isMarker(data));
    yield markerAt < 0 ? ready : ready.slice(0, markerAt);
    if (markerAt >= 0) return;
    if (failure) throw failure;
  }

  const unfinished = parser.end();
  // Servers leave out the blank line after the marker.
  if (unfinished !== undefined && isMarker(unfinished)) return;
  const isTruncated = unfinished !== undefined || /^[^:\s]/.test(lastLine);
  if (isTruncated && reportsTruncation) throw new RestError("network", "the stream ended in the middle of it");
  if (endsWith) throw new RestError("network", `the stream ended without ${endsWith}, so it may be incomplete`);
}

/** The standard ignores unknown lines, which would make an HTML error page an empty stream. */
function startsEvents(response: HttpResponse, lines: readonly string[]): boolean {
  const first = lines.find(Boolean);
  if (first === undefined) return false;
  if (fieldNames.includes(first.split(":", 1).join())) return true;
  throw new RestError("decode", `it holds no events. It begins: ${startOf(response, lines.join("\n"))}`);
}
