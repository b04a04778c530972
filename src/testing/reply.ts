import { anything, checkOptions, notNegative, record } from "../errors/option-checks.js";
import { refuse } from "../errors/rest-error.js";
import type { Serializer } from "../http/serializer.js";
import { bytesPayload, type Payload, serializedPayload, textPayload } from "../payloads/payload.js";
import { toBytes } from "../platform/bytes.js";
import { type ChunkSource, chunksOf, isChunkSource } from "../platform/chunks.js";
import { isBytes } from "../platform/kinds.js";

/** What any reply can have beside its status and body. */
export interface ReplyOptions {
  readonly headers?: Readonly<Record<string, string | readonly string[]>> | undefined;
  /** Milliseconds before the response. They count against the request's timeout. */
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

export function checkReply(reply: Reply): Reply {
  checkOptions("a reply", reply, {
    status: { accepts: isFinalStatus, expected: "a status code" },
    headers: record,
    delay: notNegative,
    json: anything,
    text: { accepts: (value) => typeof value === "string", expected: "a string" },
    bytes: { accepts: isBytes, expected: "a Uint8Array" },
    stream: {
      accepts: (value) => Array.isArray(value) || isChunkSource(value),
      expected: "a stream, or an array of chunks",
    },
  });
  const bodies = [reply.json, reply.text, reply.bytes, reply.stream].filter((body) => body !== undefined);
  return bodies.length > 1 ? refuse("a reply can have only one of json, text, bytes and stream") : reply;
}

/** A body whose kind is told by its type: text, bytes, a stream, or else JSON. */
export function bodyByType(body: unknown): Reply {
  if (typeof body === "string") return { text: body };
  if (isBytes(body)) return { bytes: body };
  return isChunkSource(body) ? { stream: body } : { json: body };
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
  if (isChunkSource(stream)) {
    if (used.has(stream))
      refuse("this reply's stream has been sent: reply with a function that makes one for each call");
    used.add(stream);
    return { headers: given, chunks: chunksOf(stream) };
  }
  if (stream) return { headers: given, chunks: stream.map(toBytes) };
  const payload = payloadOf(reply, json);
  if (!isBytes(payload?.body)) return { headers: given, chunks: [] };
  const { type, body } = payload;
  return { headers: { "content-type": type, "content-length": `${body.length}`, ...given }, chunks: [body] };
}

function payloadOf({ json: value, text, bytes }: Reply, json: Serializer): Payload | undefined {
  if (value !== undefined) return serializedPayload([json], value);
  if (text !== undefined) return textPayload(text);
  return bytes && bytesPayload(bytes);
}

function isFinalStatus(value: unknown): boolean {
  return typeof value === "number" && Number.isInteger(value) && value >= 200 && value < 1000;
}
