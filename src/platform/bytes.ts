import { refuse } from "../errors/rest-error.js";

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
