import { type ChunkSource, chunksOf, toBytes } from "../http/bytes.js";
import type { Serializer } from "../http/extensions.js";
import { checkOptions, notNegative, type Rule } from "../http/options.js";
import { isRecord } from "../http/records.js";
import { refuse } from "../http/rest-error.js";
import { bytesPayload, type Payload, serializedPayload, textPayload } from "../serializers/payload.js";

/** What any reply can have beside its status and body. */
export interface ReplyOptions {
  readonly headers?: Readonly<Record<string, string | readonly string[]>> | undefined;
  /** Milliseconds before the answer. They count against the request's timeout. */
  readonly delay?: number | undefined;
}

/** A reply as it goes on the wire, unchecked by any declaration. It has at most one body. */
export interface Reply extends ReplyOptions {
  /** 200 by default. */
  readonly status?: number | undefined;
  readonly json?: unknown;
  readonly text?: string | undefined;
  readonly bytes?: Uint8Array | undefined;
  /** Chunks, read as the client asks for them. A stream serves one call; an array serves any number. */
  readonly stream?: ChunkSource | readonly (string | Uint8Array)[] | undefined;
}

const anything: Rule = [() => true, ""];

export function checkReply(reply: Reply): Reply {
  checkOptions("a reply", reply, {
    status: [(status: number) => Number.isInteger(status) && status >= 200 && status < 1000, "a status code"],
    headers: [isRecord, "a plain object"],
    delay: notNegative,
    json: anything,
    text: [(text: unknown) => typeof text === "string", "a string"],
    bytes: [(bytes: unknown) => bytes instanceof Uint8Array, "a Uint8Array"],
    stream: [(stream: unknown) => Array.isArray(stream) || isStream(stream), "a stream, or an array of chunks"],
  });
  const bodies = [reply.json, reply.text, reply.bytes, reply.stream].filter((body) => body !== undefined);
  return bodies.length > 1 ? refuse("a reply can have only one of json, text, bytes and stream") : reply;
}

/** A body whose kind is told by its type: text, bytes, a stream, or else JSON. */
export function bodyByType(body: unknown): Reply {
  if (typeof body === "string") return { text: body };
  if (body instanceof Uint8Array) return { bytes: body };
  return isStream(body) ? { stream: body } : { json: body };
}

const used = /* @__PURE__ */ new WeakSet<object>();

/** A reply's body as chunks, with the headers that a server would send for it. */
export function encodeReply(
  reply: Reply,
  json: Serializer,
): { headers: NonNullable<Reply["headers"]>; chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array> } {
  const given = Object.fromEntries(
    Object.entries(reply.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]),
  );
  const { stream } = reply;
  if (Array.isArray(stream)) return { headers: given, chunks: stream.map(toBytes) };
  if (stream) {
    if (used.has(stream))
      refuse("this reply's stream has been sent: reply with a function that makes one for each call");
    used.add(stream);
    return { headers: given, chunks: chunksOf(stream as ChunkSource) };
  }
  const payload = payloadOf(reply, json);
  if (!payload) return { headers: given, chunks: [] };
  const bytes = payload.body as Uint8Array;
  return { headers: { "content-type": payload.type, "content-length": `${bytes.length}`, ...given }, chunks: [bytes] };
}

function payloadOf({ json: value, text, bytes }: Reply, json: Serializer): Payload | undefined {
  if (value !== undefined) return serializedPayload([json], value);
  if (text !== undefined) return textPayload(text);
  return bytes && bytesPayload(bytes);
}

function isStream(value: unknown): value is ChunkSource {
  return value instanceof ReadableStream || Symbol.asyncIterator in Object(value);
}
