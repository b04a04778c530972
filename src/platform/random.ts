import { toHex } from "./bytes.js";

/** Random bytes in hexadecimal, for names that must not collide. Not for keys: React Native has only `Math.random`. */
export function randomHex(byteCount: number): string {
  const bytes = new Uint8Array(byteCount);
  return toHex(globalThis.crypto?.getRandomValues?.(bytes) ?? bytes.map(() => Math.random() * 256));
}
