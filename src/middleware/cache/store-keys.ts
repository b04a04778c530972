import { toBytes } from "../../platform/bytes.js";
import { toBase64 } from "../../platform/encodings.js";
import { sha256 } from "../../platform/sha256.js";

/** Nothing is kept longer, fresh or stale, so a shared store does not grow without bound. */
export const ttl = 7 * 24 * 3_600_000;

/** A key is a hash, so it shows neither a URL nor credentials. */
export function keyOf(name: string): string {
  return `restface:${toBase64(sha256(toBytes(name)))}`;
}

/** What the entry of this name is sealed with. An entry's name ends in `]`, so this is the hash in no key. */
export function secretOf(name: string): Uint8Array {
  return sha256(toBytes(`${name} secret`));
}
