import { refuse } from "../errors/rest-error.js";
import { type ChunkSource, chunksOf } from "../platform/chunks.js";
import { ignore } from "../platform/ignore.js";
import { binaryType, type Payload } from "./payload.js";

/** A stream, which can be sent once; or a `Blob` or a function that opens a stream, which can be sent again. */
export type StreamSource = ChunkSource | Blob | (() => ChunkSource | Promise<ChunkSource>);

// Kept by stream, as several requests can be built on one.
const opened = /* @__PURE__ */ new WeakSet<object>();

export function streamPayload(source: StreamSource, type?: string, size?: number): Payload {
  if (source instanceof Blob) {
    const body = { open: () => chunksOf(source.stream()), replayable: true, size: source.size, blob: source };
    return { body, type: type ?? (source.type || binaryType) };
  }
  const replayable = typeof source === "function";
  if (!replayable && !(Symbol.asyncIterator in Object(source) || source instanceof ReadableStream)) {
    refuse("a stream body must be a stream, an async iterable, a Blob or a function that opens a stream");
  }
  // A Node stream that fails before it is read would crash the process. Reading it raises the error again.
  Object(source).on?.("error", ignore);
  async function* open(): AsyncGenerator<Uint8Array, void> {
    const chunks = typeof source === "function" ? await source() : (source as ChunkSource);
    if (opened.has(chunks)) refuse("a stream can be sent only once: pass a function that opens a new one");
    opened.add(chunks);
    yield* chunksOf(chunks);
  }
  return { body: { open, replayable, size }, type: type ?? binaryType };
}
