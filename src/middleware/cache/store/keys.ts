import { toBytes } from "../../../platform/bytes.js";
import { toBase64 } from "../../../platform/encodings.js";
import { sha256 } from "../../../platform/sha256.js";
import { SharedWork, WorkByKey } from "../../../platform/shared-work.js";

/** Nothing is kept longer, fresh or stale, so a shared store does not grow without bound. */
export const ttl = 7 * 24 * 3_600_000;

/** A key is a hash, so it shows neither a URL nor credentials. */
export function keyOf(name: string): string {
  return `restface:${toBase64(sha256(toBytes(name)))}`;
}

/** What the entry of this name is encrypted with. An entry's name ends in `]`, so no key holds this hash. */
export function secretOf(name: string): Uint8Array {
  return sha256(toBytes(`${name} secret`));
}

/** Lets all who want a key at the same time wait for one read of it. */
export class SharedReads<Value> extends WorkByKey<SharedWork<Value>> {
  read(key: string, signal: AbortSignal, start: (signal: AbortSignal) => Promise<Value>): Promise<Value> {
    const work = this.find(key) ?? this.add(key, new SharedWork(start));
    return work.wait({ signal }, () => {
      throw signal.reason;
    });
  }
}
