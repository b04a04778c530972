import { randomHex } from "../../platform/encodings.js";
import { ignore } from "../../platform/functions.js";
import type { GuardedStore } from "./guarded-store.js";
import { SharedReads } from "./shared-reads.js";
import { keyOf, ttl } from "./store-keys.js";

const maxOwed = 10_000;
const repaidAtOnce = 100;

/**
 * A URL has a random generation, which is part of the keys of all its entries. So deleting it invalidates the URL for
 * every user at once, and for responses that are still on their way. A deletion is owed until the store has done it.
 */
export class Generations {
  /** How many invalidations this process has made. */
  changes = 0;
  /** When a deletion was last given up for want of room. No response that is older can be trusted. */
  forgottenAt = 0;
  readonly #store: GuardedStore;
  readonly #reads = new SharedReads<string>();
  /** By a URL's key, the number of its latest invalidation. */
  readonly #owed = new Map<string, number>();
  #isRepaying = false;

  constructor(store: GuardedStore) {
    this.#store = store;
  }

  of(url: string): Promise<string> {
    const key = keyOf(url);
    return this.#reads.read(key, async () => {
      if (this.#owed.has(key)) await this.#delete(key);
      const stored = await this.#store.get(key);
      this.#repay();
      if (stored !== undefined) return stored;
      const generation = randomHex(16);
      await this.#store.set(key, generation, ttl);
      return generation;
    });
  }

  async invalidate(url: string): Promise<void> {
    const key = keyOf(url);
    this.changes++;
    this.#reads.outdate(key);
    if (this.#owed.size < maxOwed || this.#owed.has(key)) this.#owed.set(key, this.changes);
    else this.forgottenAt = Date.now();
    await this.#delete(key);
    this.#repay();
  }

  async #delete(key: string): Promise<void> {
    const change = this.#owed.get(key);
    await this.#store.delete(key);
    if (this.#owed.get(key) === change) this.#owed.delete(key);
  }

  /**
   * Makes some owed deletions, for the sake of other processes. Calls prompt this, and no timer does: a Redis client
   * that the program has closed would connect again, and keep it running.
   */
  #repay(): void {
    if (this.#isRepaying || !this.#owed.size) return;
    this.#isRepaying = true;
    const deletions: Promise<void>[] = [];
    for (const key of this.#owed.keys()) {
      if (deletions.push(this.#delete(key).catch(ignore)) === repaidAtOnce) break;
    }
    Promise.all(deletions).then(() => {
      this.#isRepaying = false;
    });
  }
}
