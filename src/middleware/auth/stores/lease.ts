import { randomHex } from "../../../platform/encodings.js";
import { ignore } from "../../../platform/functions.js";
import type { TokenStore } from "./token-store.js";

/** A lock that its owner has not extended for this long is free, so a killed process does not keep it. */
export const leaseTime = 10_000;
const extendEvery = 2000;
/** Nor does a process whose work hangs. */
const maxExtensions = 150;

/** The three steps of a lock that expires. Each touches only the lease of this `owner`. */
interface Lease {
  /** False if another owner has it. */
  acquire(owner: string): Promise<boolean>;
  extend(owner: string): Promise<unknown>;
  release(owner: string): Promise<unknown>;
}

/** Makes a store's `lock`. */
export function lockBy(lease: Lease): TokenStore["lock"] {
  return async (work, { signal } = {}) => {
    const owner = randomHex(16);
    let heartbeat: ReturnType<typeof setInterval> | undefined;
    try {
      while (!(await lease.acquire(owner))) {
        await new Promise((resolve) => setTimeout(resolve, 20 + Math.random() * 80));
        signal?.throwIfAborted();
      }
      let extensions = 0;
      heartbeat = setInterval(() => {
        if (extensions++ < maxExtensions) lease.extend(owner).catch(ignore);
      }, extendEvery);
      heartbeat.unref?.();
      return await work();
    } finally {
      clearInterval(heartbeat);
      // Also after an `acquire` that failed, as it may yet arrive.
      await lease.release(owner).catch(ignore);
    }
  };
}
