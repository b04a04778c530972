import { refuse } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import { chunksOf, streamOf } from "../../platform/chunks.js";
import { ignore } from "../../platform/ignore.js";
import { isBrowser, isWorkerd } from "../../platform/runtime.js";
import type { Exchange } from "../exchange.js";
import { sizeOf, upload } from "../upload.js";

/** workerd sends `Content-Length` with no other stream. */
declare const FixedLengthStream: new (size: number) => TransformStream;

/** How much of an upload `fetch` may keep a copy of. */
const maxCopyBytes = 2 ** 24;

/** The part of `fetch`'s options that sends the request's body. */
export async function bodyInit(request: HttpRequest, exchange: Exchange, isPlatformFetch: boolean): Promise<object> {
  const { body = new Uint8Array(), onUploadProgress, headers } = request;
  const size = sizeOf(body);
  // Node would copy all of a large Blob. Deno sends `Content-Length` only if it gets the Blob itself.
  const isBlobBest = (size ?? 0) <= maxCopyBytes || isBrowser() || "Deno" in globalThis;
  const whole = body instanceof Uint8Array ? body : isPlatformFetch && isBlobBest && body.blob;
  if (whole && !onUploadProgress) return { body: whole };
  if (isBrowser()) {
    // Browsers stream an upload over HTTP/2 at best, but they do stream a Blob from disk.
    const parts: unknown[] = whole ? [whole] : [];
    if (!whole) for await (const chunk of upload(exchange, body)) parts.push(new Blob([chunk as BlobPart]));
    return { body: new Blob(parts as BlobPart[]) };
  }
  const chunks = isPlatformFetch
    ? uploadWithoutCopy(exchange, body, onUploadProgress)
    : streamOf(upload(exchange, body, onUploadProgress));
  const stream = size && isWorkerd() ? chunks.pipeThrough(new FixedLengthStream(size)) : chunks;
  // A fetch that knows no web streams would send the text "[object ReadableStream]".
  stream.toString = () => refuse("this fetch cannot send a stream");
  return { body: stream, duplex: "half", headers: size ? { ...headers, "content-length": `${size}` } : headers };
}

/**
 * Node's `fetch` tees the body, sends the second branch and never reads the first, which then holds the whole upload.
 * A mock may read both, so the first is cancelled only if it is still unread at `maxCopyBytes`.
 */
function uploadWithoutCopy(...[exchange, body, onProgress]: Parameters<typeof upload>): ReadableStream<Uint8Array> {
  let copy: ReadableStream<Uint8Array> | undefined;
  const stream = streamOf(
    upload(exchange, body, (progress) => {
      if (progress.loaded > maxCopyBytes && !copy?.locked) {
        copy?.cancel().catch(ignore);
        copy = undefined;
      }
      onProgress?.(progress);
    }),
  );
  async function* readCopy(): AsyncGenerator<Uint8Array, void> {
    yield* chunksOf(copy ?? refuse("the copy of a large upload is gone: read it while it is sent"));
  }
  stream.tee = () => {
    const branches = ReadableStream.prototype.tee.call(stream);
    [copy] = branches;
    return [streamOf(readCopy()), branches[1]];
  };
  return stream;
}
