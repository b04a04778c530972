import { fromOctets, toOctets } from "./octets.js";

export function toBase64(bytes: Uint8Array): string {
  return btoa(toOctets(bytes));
}

export function fromBase64(text: string): Uint8Array {
  return fromOctets(atob(text));
}
