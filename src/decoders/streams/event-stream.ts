import { checkOptions, flag, text } from "../../errors/option-checks.js";
import { isRestError, RestError } from "../../errors/rest-error.js";
import type { Decoder, Resend } from "../../http/decoder.js";
import { essenceOf } from "../../http/header-values.js";
import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import { fromOctets } from "../../platform/encodings.js";
import { decodeText } from "../../platform/text-decoding.js";
import { senderOf, withSender } from "../resend.js";
import { EventParser, type EventSourceState, type ServerEvent } from "./event-parser.js";
import { itemParser, startOf } from "./item-json.js";
import { type Check, type Converted, itemStream, skip } from "./item-stream.js";
import { linesOf } from "./lines.js";
import { lastEventIdHeader, Reconnection } from "./reconnect.js";
import { failureInSkipped, type ServerFailure } from "./server-failures.js";

/** Settings of `events` and `namedEvents`. */
export interface EventsOptions {
  /** Ends the stream, and closes the connection, at an event with exactly this data, such as `"[DONE]"`. */
  readonly until?: string | undefined;
  /** As `until`, but a stream that ends without this event was truncated, and is a `network` error. */
  readonly endsWith?: string | undefined;
  /**
   * Sends the request again whenever the stream ends or breaks, with the last event's id and through all middleware.
   * The loop then ends at a 204 or the end marker, and throws at a status such as 401 or 404.
   */
  readonly reconnect?: boolean | undefined;
  /** The `id` of the last event that an earlier run has handled. The first request sends it as `Last-Event-ID`. */
  readonly lastEventId?: string | undefined;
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
  checkOptions(owner, options, {
    until: text,
    endsWith: text,
    reconnect: flag,
    lastEventId: { accepts: (value) => typeof value === "string", expected: "a string" },
  });
  const { reconnect, lastEventId } = options;

  async function send(request: HttpRequest, next: Resend): Promise<HttpResponse> {
    return withSender(await next(request, lastEventId ? lastEventIdHeader(lastEventId) : {}), { request, next });
  }

  const decoder = {
    // The fake API writes its replies by these three.
    kind: "events",
    isJson: Boolean(convert),
    endMarker: options.endsWith ?? options.until,
    accept: ["text/event-stream"],
    streams: true,
    ...((reconnect || lastEventId) && { send }),
    decode(response: HttpResponse) {
      if (!reconnect && !lastEventId) return eventStream(response, options, convert, {});
      const sender = senderOf(response, owner);
      // The request may have the header by hand.
      const sentId = response.request.headers["last-event-id"];
      const state = { lastEventId: lastEventId || (sentId && decodeText(fromOctets(sentId), undefined, false)) };
      return eventStream(response, options, convert, state, reconnect ? new Reconnection(sender, state) : undefined);
    },
  };
  return decoder;
}

function eventStream<Item>(
  first: HttpResponse,
  options: EventsOptions,
  convert: EventConverter<Item> | undefined,
  state: EventSourceState,
  reconnection?: Reconnection,
): AsyncIterable<Item | ServerEvent> {
  const { until, endsWith } = options;
  // Plain events are read as the standard says, which drops an unfinished one.
  const reportsTruncation = Boolean(convert || until || endsWith);
  let parse = itemParser(first);
  /** A skipped event that tells of a failure. It is the stream's own if no item follows it. */
  let skippedFailure: ServerFailure | undefined;

  return itemStream<ServerEvent, Item | ServerEvent>(first, {
    noun: "event",
    async *batchesOf(chunksOf) {
      function read(response: HttpResponse): AsyncGenerator<readonly ServerEvent[], boolean> {
        parse = itemParser(response);
        return eventsOf(response, chunksOf(response), state, options, reportsTruncation);
      }
      let hasMarker: boolean;
      try {
        hasMarker = yield* reconnection ? reconnection.readAll(first, read) : read(first);
      } catch (error) {
        throw skippedFailure && isRestError(error) && error.code === "network" ? skippedFailure : error;
      }
      if (skippedFailure) throw skippedFailure;
      if (endsWith && !hasMarker) {
        throw new RestError("network", `the stream ended without ${endsWith}, so it may be incomplete`);
      }
    },
    convert(event, check) {
      const item = convert ? convert(event, parse, check) : event;
      skippedFailure = item === skip ? (failureInSkipped(event) ?? skippedFailure) : undefined;
      return item;
    },
    close: () => reconnection?.stop(),
  });
}

/** The events of one response. It returns whether they ended at the marker. */
async function* eventsOf(
  response: HttpResponse,
  chunks: AsyncIterable<Uint8Array>,
  state: EventSourceState,
  { until, endsWith }: EventsOptions,
  reportsTruncation: boolean,
): AsyncGenerator<readonly ServerEvent[], boolean> {
  const isMarker = (data: string): boolean => data === until || data === endsWith;
  const maxBytes = response.request.maxBodyBytes;
  const parser = new EventParser(maxBytes, state);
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
    if (markerAt >= 0) return true;
    if (failure) throw failure;
  }

  const unfinished = parser.end();
  // Servers leave out the blank line after the marker.
  if (unfinished !== undefined && isMarker(unfinished)) return true;
  const isTruncated = unfinished !== undefined || /^[^:\s]/.test(lastLine);
  if (isTruncated && reportsTruncation) throw new RestError("network", "the stream ended in the middle of it");
  return false;
}

/** The standard ignores unknown lines, which would make an HTML error page an empty stream. */
function startsEvents(response: HttpResponse, lines: readonly string[]): boolean {
  const first = lines.find(Boolean);
  if (first === undefined) return false;
  if (fieldNames.includes(first.split(":", 1).join())) return true;
  throw new RestError("decode", `it holds no events. It begins: ${startOf(response, lines.join("\n"))}`);
}
