import { refuse } from "./rest-error.js";

/** Anything that yields chunks: a web stream, a Node stream or an async generator. Strings are sent as UTF-8. */
export type ChunkSource = ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | string>;

const encoder = /* @__PURE__ */ new TextEncoder();

export function toBytes(value: string | ArrayBuffer | ArrayBufferView): Uint8Array {
  if (typeof value === "string") return encoder.encode(value);
  if (value instanceof Uint8Array) return value;
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return value instanceof ArrayBuffer ? new Uint8Array(value) : refuse("a body must be made of text or bytes");
}

/** Always copies, into a buffer of its own. */
export function concat(chunks: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

/** The bytes in a buffer of their own. A transport may hand over a view of its socket's, which no user is to see. */
export function owned(bytes: Uint8Array): Uint8Array {
  if (bytes.length < bytes.buffer.byteLength) return concat([bytes]);
  return bytes.constructor === Uint8Array ? bytes : new Uint8Array(bytes.buffer);
}

/** Iterates over any source, and cancels it when the loop is left. Safari's streams are not iterable themselves. */
export async function* chunksOf(source: ChunkSource | Iterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  if (!("getReader" in source)) {
    for await (const chunk of source) yield toBytes(chunk);
    return;
  }
  const reader = source.getReader();
  try {
    for (let read = await reader.read(); !read.done; read = await reader.read()) yield toBytes(read.value);
  } finally {
    reader.cancel().catch(ignore);
  }
}

/** A stream that reads `chunks` only on demand. */
export function streamOf(chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream(
    {
      async pull(controller): Promise<void> {
        const { done, value } = await chunks.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: async () => void (await chunks.return?.()),
    },
    { highWaterMark: 0 },
  );
}

export function ignore(): void {}
