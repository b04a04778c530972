import { randomHex } from "../../../platform/encodings.js";
import { ignore } from "../../../platform/functions.js";
import { SharedWork } from "../../../platform/shared-work.js";
import type { GuardedStore } from "./guarded-store.js";
import { keyOf, SharedReads, ttl } from "./keys.js";

const maxPendingDeletes = 10_000;
const retriedAtOnce = 100;
const retryTimeout = 2000;

/**
 * A URL has a random generation, which is part of the keys of all its entries. So deleting it invalidates the URL for
 * every user at once, and for responses that are still on their way. A delete is pending until the store has done it.
 */
export class Generations {
  /** How many invalidations this process has made. */
  invalidations = 0;
  /** When a pending delete was last dropped for lack of room. No older response can be trusted. */
  trustedSince = 0;
  readonly #store: GuardedStore;
  readonly #reads = new SharedReads<string>();
  /** By a URL's key, the number of its latest invalidation. */
  readonly #pendingDeletes = new Map<string, number>();
  #retry: SharedWork<unknown> | undefined;

  constructor(store: GuardedStore) {
    this.#store = store;
  }

  of(url: string, signal: AbortSignal): Promise<string> {
    const key = keyOf(url);
    return this.#reads.read(key, signal, (shared) => this.#readOrCreate(key, shared));
  }

  async invalidate(url: string, signal: AbortSignal): Promise<void> {
    const key = keyOf(url);
    this.invalidations++;
    this.#reads.delete(key);
    const hasRoom = this.#pendingDeletes.size < maxPendingDeletes || this.#pendingDeletes.has(key);
    if (hasRoom) this.#pendingDeletes.set(key, this.invalidations);
    else this.trustedSince = Date.now();
    await this.#delete(key, signal);
    this.#retryPendingDeletes();
  }

  async #readOrCreate(key: string, signal: AbortSignal): Promise<string> {
    if (this.#pendingDeletes.has(key)) await this.#delete(key, signal);
    const stored = await this.#store.get(key, signal);
    this.#retryPendingDeletes();
    if (typeof stored === "string") return stored;
    const generation = randomHex(16);
    await this.#store.set(key, generation, ttl, signal);
    return generation;
  }

  async #delete(key: string, signal: AbortSignal): Promise<void> {
    const invalidation = this.#pendingDeletes.get(key);
    await this.#store.delete(key, signal);
    if (this.#pendingDeletes.get(key) === invalidation) this.#pendingDeletes.delete(key);
  }

  /**
   * For the sake of other processes. Calls prompt this, and no timer does: a Redis client that the program has closed
   * would connect again, and keep it running.
   */
  #retryPendingDeletes(): void {
    if (this.#retry?.isRunning || !this.#pendingDeletes.size) return;
    this.#retry = new SharedWork((signal) => {
      const deletes: Promise<void>[] = [];
      for (const key of this.#pendingDeletes.keys()) {
        deletes.push(this.#delete(key, signal).catch(ignore));
        if (deletes.length === retriedAtOnce) break;
      }
      return Promise.all(deletes);
    });
    this.#retry.abandon(retryTimeout);
  }
}
