import { refuse } from "../errors/rest-error.js";
import { onAbort } from "../platform/abort.js";
import { toBytes } from "../platform/bytes.js";
import {
  type ChunkSource,
  chunksOfBlob,
  chunksOfReader,
  copiesOf,
  isChunkSource,
  isPlatformBlob,
} from "../platform/chunks.js";
import { ignore } from "../platform/functions.js";
import { hasMethod, isBlob, isWebStream } from "../platform/kinds.js";
import { wellFormed } from "../url/url-value.js";
import { textUnder } from "./charset.js";
import { binaryType, type Payload } from "./payload.js";

/** A stream, which can be sent once; or a `Blob` or a function that opens a stream, which can be sent again. */
export type StreamSource = ChunkSource | Blob | (() => ChunkSource | Promise<ChunkSource>);

// Kept by stream, as several requests can be built on one.
const opened = /* @__PURE__ */ new WeakSet<object>();

export function streamPayload(source: StreamSource, type?: string, size?: number): Payload {
  const sources = [source];
  if (isBlob(source)) {
    const blob = isPlatformBlob(source) ? source : undefined;
    const body = { open: () => chunksOfBlob(source), replayable: true, size: source.size, blob };
    return { body, type: type ?? (source.type || binaryType), sources };
  }
  const replayable = typeof source === "function";
  if (!replayable && !isChunkSource(source)) {
    refuse("a stream body must be a stream, an async iterable, a Blob or a function that opens a stream");
  }
  // A Node stream that fails before it is read would crash the process. Reading it raises the error again.
  if (hasMethod(source, "on")) source.on("error", ignore);
  return {
    body: { open: (signal) => openOnce(source, type, signal), replayable, size },
    type: type ?? binaryType,
    sources,
  };
}

async function* openOnce(
  source: Exclude<StreamSource, Blob>,
  type?: string,
  signal?: AbortSignal,
): AsyncGenerator<Uint8Array, void> {
  const chunks = typeof source === "function" ? await source() : source;
  if (opened.has(chunks)) refuse("a stream can be sent only once: pass a function that opens a new one");
  opened.add(chunks);
  const { bytes, close } = startReading(chunks, type);
  const stopListening = signal && onAbort(signal, () => close().catch(ignore));
  try {
    // A Node stream reads ahead itself, so its chunks are not used again.
    yield* hasMethod(chunks, "pipe") ? bytes : copiesOf(bytes);
  } finally {
    stopListening?.();
  }
  // A source that was closed ends as a complete one does.
  if (signal?.aborted) refuse("its source was closed");
}

/** Leaving a loop closes its source only after the read that is under way, so `close` goes to the source itself. */
function startReading(
  source: ChunkSource,
  type: string | undefined,
): { bytes: AsyncIterable<Uint8Array>; close(): Promise<unknown> } {
  if (isWebStream(source)) {
    const reader = source.getReader();
    return { bytes: chunksOfReader(reader), close: () => reader.cancel() };
  }
  const iterator = source[Symbol.asyncIterator]();
  // Destroying a request that a Node server is reading would close the socket that its response needs.
  const canDestroy = hasMethod(source, "destroy") && !Reflect.get(source, "method");
  return {
    bytes: withTextEncoded({ [Symbol.asyncIterator]: () => iterator }, type),
    close: async () => (canDestroy ? source.destroy() : iterator.return?.()),
  };
}

/** Text is written as `text()` writes it. A chunk may end between the two halves of a character. */
async function* withTextEncoded(
  chunks: AsyncIterable<Uint8Array | string>,
  type: string | undefined,
): AsyncGenerator<Uint8Array, void> {
  let half = "";
  for await (const chunk of chunks) {
    if (typeof chunk !== "string") {
      wellFormed(half, "the text");
      yield toBytes(chunk);
      continue;
    }
    const text = half + chunk;
    half = /[\ud800-\udbff]$/.test(text.slice(-1)) ? text.slice(-1) : "";
    yield textUnder(type, toBytes(wellFormed(text.slice(0, text.length - half.length), "the text")), "text");
  }
  wellFormed(half, "the text");
}
