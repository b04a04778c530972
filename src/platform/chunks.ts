import { refuse } from "../errors/rest-error.js";
import { toBytes } from "./bytes.js";
import { slicesOfBlob } from "./fallbacks.js";
import { ignore } from "./functions.js";
import { hasMethod, isWebStream } from "./kinds.js";
import { webClass } from "./runtime.js";

/** Anything that yields chunks: a web stream, a Node stream or an async generator. Strings are sent as UTF-8. */
export type ChunkSource = ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | string>;

export function isChunkSource(value: unknown): value is ChunkSource {
  return isWebStream(value) || hasMethod(value, Symbol.asyncIterator);
}

/** A stream whose source is asked for a chunk only while a reader waits for one. */
export function newStream(source: UnderlyingDefaultSource<Uint8Array>): ReadableStream<Uint8Array> {
  const Stream =
    webClass("ReadableStream") ?? refuse("this platform has no ReadableStream, so it cannot stream a body");
  return new Stream(source, { highWaterMark: 0 });
}

/** Iterates over any source, and cancels it when the loop is left. Safari's streams are not iterable themselves. */
export async function* chunksOf(source: ChunkSource | Iterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  if ("getReader" in source) yield* chunksOfReader(source.getReader());
  else for await (const chunk of source) yield toBytes(chunk);
}

export async function* chunksOfReader(
  reader: ReadableStreamDefaultReader<Uint8Array>,
): AsyncGenerator<Uint8Array, void> {
  try {
    for (let read = await reader.read(); !read.done; read = await reader.read()) yield toBytes(read.value);
  } finally {
    reader.cancel().catch(ignore);
  }
}

/** A stream that reads `chunks` only on demand. */
export function streamOf(chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array>): ReadableStream<Uint8Array> {
  return newStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    async cancel() {
      await chunks.return?.();
    },
  });
}

/** Sockets and compressors use a chunk after they have asked for the next, by when a source may have refilled it. */
export async function* copiesOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  for await (const chunk of chunks) yield new Uint8Array(chunk);
}

/** The bytes of any host's `Blob`. */
export async function* chunksOfBlob(blob: Blob): AsyncGenerator<Uint8Array, void> {
  const source = typeof blob.stream === "function" ? blob.stream() : slicesOfBlob(blob);
  yield* chunksOf(source ?? refuse("this platform cannot read the Blob: pass its bytes"));
}

/** Whether the platform's `fetch` knows this value as a `Blob`. It would send any other as the text `[object Blob]`. */
export function isPlatformBlob(value: unknown): value is Blob {
  return hasMethod(value, "stream") && typeof Blob === "function" && value instanceof Blob;
}
