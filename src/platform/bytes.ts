import { refuse } from "../errors/rest-error.js";
import { encodeUtf8 } from "./fallbacks.js";
import { isBinary } from "./kinds.js";
import { webClass } from "./runtime.js";

let encoder: Pick<TextEncoder, "encode"> | undefined;

/** Text as UTF-8, or a view of the same bytes. Either is a `Uint8Array` of this realm. */
export function toBytes(value: string | ArrayBuffer | ArrayBufferView): Uint8Array {
  const binary = typeof value === "string" ? encode(value) : value;
  if (binary instanceof Uint8Array) return binary;
  if (ArrayBuffer.isView(binary)) return new Uint8Array(binary.buffer, binary.byteOffset, binary.byteLength);
  return isBinary(binary) ? new Uint8Array(binary) : refuse("a body must be made of text or bytes");
}

function encode(text: string): Uint8Array {
  const Encoder = webClass("TextEncoder");
  if (!Encoder) return encodeUtf8(text) ?? refuse("this platform has no TextEncoder");
  encoder ??= new Encoder();
  return encoder.encode(text);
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

const chunksPerBatch = 1024;

/** Collects a body. A chunk costs about 100 bytes beside its own, so chunks are joined in batches as they come. */
export class ChunkList {
  readonly chunks: Uint8Array[] = [];
  #count = 0;

  add(chunk: Uint8Array): void {
    this.chunks.push(chunk);
    if (++this.#count % chunksPerBatch === 0) this.chunks.push(concat(this.chunks.splice(-chunksPerBatch)));
  }
}

/** The bytes in a buffer of their own. A transport may hand over a view of its socket's, which no user is to see. */
export function owned(bytes: Uint8Array): Uint8Array {
  if (bytes.length < bytes.buffer.byteLength) return concat([bytes]);
  return bytes.constructor === Uint8Array ? bytes : new Uint8Array(bytes.buffer);
}
