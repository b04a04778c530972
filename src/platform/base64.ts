import { fromOctets, toOctets } from "./octets.js";

// Where there is a Buffer, it does the work many times as fast, which shows on the bodies in a cache.

export function toBase64(bytes: Uint8Array): string {
  const buffer = globalThis.Buffer?.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return buffer ? buffer.toString("base64") : btoa(toOctets(bytes));
}

export function fromBase64(text: string): Uint8Array {
  // Buffer would skip what is not base64, where atob throws.
  const octets = atob(text);
  const buffer = globalThis.Buffer?.from(octets, "latin1");
  return buffer ? new Uint8Array(buffer) : fromOctets(octets);
}
