import type { Plan } from "../core/request-plan.js";
import { type HeadersDecoder, headersDecoder } from "../decoders/headers-decoder.js";
import type { KnownDecoder } from "../decoders/known-decoder.js";
import type { ValueDecoder } from "../decoders/value-decoder.js";
import { RestError, refuse } from "../errors/rest-error.js";
import { reasonOf } from "../errors/thrown.js";
import type { HttpRequest } from "../http/http-request.js";
import { HttpResponse } from "../http/http-response.js";
import { selectRange } from "../http/status-pattern.js";
import { toBytes } from "../platform/bytes.js";
import { hasMethod, isBytes, isObject } from "../platform/kinds.js";
import { entriesOf, listOf } from "../platform/records.js";
import { urlText } from "../url/url-value.js";
import { eventText, isEventSource } from "./event-text.js";
import { bodyByType, type Reply } from "./reply.js";
import { isSameValue } from "./same-value.js";

const rawReplyHint =
  "Use a raw reply with what the server would send, such as reply({ status, json }) or reply({ status, stream })";

type Write = (request: HttpRequest) => Reply | Promise<Reply>;

/** Writes a value in the format that is declared for its status. What cannot be written at all throws at once. */
export function declaredReply(plan: Plan, status: number, value: unknown): Write {
  const declaration =
    selectRange(plan.declarations, status) ?? refuse(`the request does not declare ${status}. ${rawReplyHint}`);
  return writerFor(declaration.decoder, status, value);
}

function writerFor(decoder: KnownDecoder, status: number, value: unknown): Write {
  if (decoder.kind === "none") return () => ({});
  if (decoder.kind === "any") return () => (value === undefined ? {} : bodyByType(value));
  if (decoder.kind === "text" && typeof value === "string") return () => ({ text: value });
  if (decoder.kind === "bytes" && isBytes(value)) return () => ({ bytes: value });
  if (decoder.kind === "value") return (request) => writeAndReadBack(decoder, request, status, value);
  if (decoder.kind === "orText") {
    return typeof value === "string" ? () => ({ text: value }) : writerFor(decoder.inner, status, value);
  }
  if (decoder.kind === "headers") return withHeaders(decoder, status, value);
  if (decoder.kind === "events" && isEventSource(value)) {
    return (request) => ({
      headers: { "content-type": "text/event-stream" },
      stream: eventText(decoder, value, request),
    });
  }
  if (decoder.kind === "text" || decoder.kind === "bytes")
    refuse(`${status} is declared as ${decoder.kind}. ${rawReplyHint}`);
  const kind = decoder.streams ? "a stream" : "a decoder's own value";
  return refuse(`${status} is declared as ${kind}, which cannot be written back. ${rawReplyHint}`);
}

function withHeaders({ schema, inner }: HeadersDecoder, status: number, value: unknown): Write {
  if (!isObject(value)) refuse(`${status} is declared with headers, so its value must be an object. ${rawReplyHint}`);
  const writeBody = inner && writerFor(inner, status, value.body);
  const expected = inner ? value.headers : value;
  return async (request) => {
    const fields = entriesOf(await inputFor(schema, expected), "the headers").filter(
      ([, field]) => field !== undefined,
    );
    const textsOf = (name: string, field: unknown): string[] => listOf(field).map((item) => urlText(item, name));
    const headers = Object.fromEntries(fields.map(([name, field]) => [name, textsOf(name, field)]));
    try {
      const readBack = await headersDecoder(schema).decode(new HttpResponse(request, { status, headers }));
      if (!isSameValue(expected, readBack, true)) refuse("they come back changed");
    } catch (cause) {
      refuse(
        `the headers for ${status} do not survive being written and read back (${reasonOf(cause)}). ${rawReplyHint}`,
      );
    }
    const reply = await writeBody?.(request);
    return { ...reply, headers: { ...reply?.headers, ...headers } };
  };
}

async function writeAndReadBack(
  decoder: ValueDecoder<unknown>,
  request: HttpRequest,
  status: number,
  value: unknown,
): Promise<Reply> {
  const format = decoder.firstFormat;
  const headers = { "content-type": format.mediaTypes[0] };
  const lost = (reason: string, cause?: unknown): RestError =>
    new RestError(
      "usage",
      `the value for ${status} does not survive being written as ${format.name} and read back, as with a one-way transform (${reason}). ${rawReplyHint}`,
      { cause },
    );
  let bytes: Uint8Array;
  let readBack: unknown;
  try {
    bytes = toBytes(format.serialize(await inputFor(decoder.schema, value)));
    readBack = await decoder.decode(new HttpResponse(request, { status, headers, body: bytes }));
  } catch (cause) {
    throw lost(reasonOf(cause).replace(/^.*? answered \d+ /, "it comes back "), cause);
  }
  if (!isSameValue(value, readBack, true)) throw lost("it comes back changed");
  return { bytes, headers };
}

/** zod can run a codec backwards. For any other schema, the value is the best guess at its own input. */
async function inputFor(schema: object | undefined, value: unknown): Promise<unknown> {
  try {
    return hasMethod(schema, "encodeAsync") ? ((await schema.encodeAsync(value)) ?? value) : value;
  } catch {
    return value;
  }
}
