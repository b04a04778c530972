import type { EventsDecoder } from "../decoders/known-decoder.js";
import type { ServerEvent } from "../decoders/streams/events.js";
import type { HttpRequest } from "../http/http-request.js";
import { toBytes } from "../platform/bytes.js";
import { hasMethod } from "../platform/kinds.js";
import { decodeText } from "../platform/text-decoding.js";

type EventSource = Iterable<ServerEvent<unknown>> | AsyncIterable<ServerEvent<unknown>>;

export function isEventSource(value: unknown): value is EventSource {
  return Array.isArray(value) || hasMethod(value, Symbol.asyncIterator);
}

/** Events as a server writes them, each when it comes, and then the marker that their decoder waits for. */
export async function* eventText(
  { isJson, endMarker }: EventsDecoder,
  events: EventSource,
  { call }: HttpRequest,
): AsyncGenerator<string, void> {
  for await (const { event, id, data } of events) {
    const text = isJson ? decodeText(toBytes(call.json.serialize(data))) : String(data);
    yield `event: ${event}\n${id === undefined ? "" : `id: ${id}\n`}${dataLines(text)}`;
  }
  if (endMarker !== undefined) yield dataLines(endMarker);
}

function dataLines(text: string): string {
  return `data: ${text.replace(/\r\n|[\r\n]/g, "\ndata: ")}\n\n`;
}
