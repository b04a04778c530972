import { refuse } from "../../errors/rest-error.js";
import type { HttpRequest, StreamBody } from "../../http/http-request.js";
import { ChunkList, concat } from "../../platform/bytes.js";
import { isBytes } from "../../platform/kinds.js";
import { isBrowser, isWorkerd } from "../../platform/runtime.js";
import type { Exchange } from "../exchange.js";
import { maxCopyBytes, sizeOf, upload } from "../upload.js";
import type { Fetch } from "./fetch-transport.js";
import { uploadAsStream, uploadStream } from "./on-node.js";

/** workerd sends `Content-Length` with no other stream. */
declare const FixedLengthStream: new (size: number) => TransformStream;

interface FetchBody {
  /** The part of `fetch`'s options that sends the body. */
  readonly init: object;
  /** The size of a body whose progress `fetch` does not show, and which is reported once the response has come. */
  readonly unreported?: number | undefined;
}

export async function bodyInit(request: HttpRequest, exchange: Exchange, fetch: Fetch): Promise<FetchBody> {
  const { body = new Uint8Array(), onUploadProgress, headers } = request;
  const isPlatformFetch = fetch === globalThis.fetch;
  const size = sizeOf(body);
  const takesStreams = !isBrowser() && !isPolyfill(fetch);
  const whole = isBytes(body) ? body : isPlatformFetch && blobOf(body);
  if (whole && !(onUploadProgress && takesStreams)) return { init: { body: whole }, unreported: size };
  if (!takesStreams) return readWhole(upload(exchange, body));

  const chunks = isPlatformFetch
    ? uploadStream(exchange, body, onUploadProgress)
    : uploadAsStream(exchange, body, onUploadProgress);
  const stream = size && isWorkerd() ? chunks.pipeThrough(new FixedLengthStream(size)) : chunks;
  // A fetch that knows no web streams would send the text "[object ReadableStream]".
  stream.toString = () => refuse("this fetch cannot send a stream");
  const sized = size ? { ...headers, "content-length": `${size}` } : headers;
  return { init: { body: stream, duplex: "half", headers: sized } };
}

/** Whether it is built on XMLHttpRequest, as React Native's is. A wrapper hides the mark, but not the `Request` class. */
function isPolyfill(fetch: Fetch): boolean {
  if ("polyfill" in fetch || "ponyfill" in fetch) return true;
  return fetch === globalThis.fetch && typeof Request === "function" && !("body" in Request.prototype);
}

/** The body's own Blob, where that is the best thing to give to the platform's `fetch`. */
function blobOf({ blob }: StreamBody): Blob | undefined {
  if (!blob) return undefined;
  // Node would copy all of a large Blob. Deno sends `Content-Length` only if it gets the Blob itself.
  const isBest = blob.size <= maxCopyBytes || isBrowser() || "Deno" in globalThis;
  return isBest && isKnownToFetch(blob) ? blob : undefined;
}

/** `fetch` takes another implementation's Blob for the text "[object Blob]", and labels it as text. */
function isKnownToFetch(blob: Blob): boolean {
  if (typeof Response !== "function") return false;
  return new Response(blob.slice(0, 0)).headers.get("content-type") !== "text/plain;charset=UTF-8";
}

/** Browsers stream an upload over HTTP/2 at best, but they move Blobs to disk. React Native makes no Blob of bytes. */
async function readWhole(chunks: AsyncIterable<Uint8Array>): Promise<FetchBody> {
  const parts = new ChunkList();
  const blobs: Blob[] = [];
  for await (const chunk of chunks) {
    // Each is copied at once, as a source may fill the same buffer again.
    if (isBrowser()) blobs.push(new Blob([chunk as BlobPart]));
    else parts.add(concat([chunk]));
  }
  const body = isBrowser() ? new Blob(blobs) : concat(parts.chunks);
  return { init: { body }, unreported: isBytes(body) ? body.length : body.size };
}
