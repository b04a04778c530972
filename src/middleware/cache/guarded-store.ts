import { RestError } from "../../errors/rest-error.js";
import { reasonOf } from "../../errors/thrown.js";
import { hasMethod, isPromise } from "../../platform/kinds.js";
import type { CacheStore } from "./cache-store.js";
import { StoreClock } from "./store-clock.js";

/** What an operation fails with during a pause. It is no news, so nobody is told of it. */
export const paused: Error = /* @__PURE__ */ new Error("the cache's store is not asked during its pause");

const failuresBeforePause = 3;
const pauseMilliseconds = 2000;

/** The health of one kind of operation. Each has its own, as a full store still reads and deletes. */
class Health {
  #failures = 0;
  #pausedAt = 0;

  /** Whether the store may be asked. After each pause, one operation finds out if it is back. */
  admits(): boolean {
    if (this.#failures < failuresBeforePause) return true;
    if (Math.abs(Date.now() - this.#pausedAt) < pauseMilliseconds) return false;
    this.#pausedAt = Date.now();
    return true;
  }

  succeeded(): void {
    this.#failures = 0;
  }

  failed(): void {
    this.#failures++;
    this.#pausedAt = Date.now();
  }
}

/** A store whose every operation succeeds or throws, within a time limit. */
export class GuardedStore {
  readonly #store: CacheStore;
  readonly #health = { get: new Health(), set: new Health(), delete: new Health() };
  #timeout = 0;
  #onIdleError: ((error: unknown) => void) | undefined;
  #running = 0;
  /** The latest `error` event since an operation last succeeded. */
  #event: { readonly error: unknown } | undefined;

  constructor(store: CacheStore) {
    this.#store = store;
    // Keyv and its adapters catch their errors, report them by an event, and answer as if nothing was wrong.
    if (hasMethod(store, "on")) store.on("error", (error: unknown) => this.#hear(error));
  }

  /** Takes the settings of a cache that uses this store. Of several, the longest limit and the last listener count. */
  configure(timeout: number, onIdleError: ((error: unknown) => void) | undefined): void {
    this.#timeout = Math.max(this.#timeout, timeout);
    this.#onIdleError = onIdleError ?? this.#onIdleError;
  }

  async get(key: string): Promise<string | undefined> {
    const value = await this.#run("get", () => this.#store.get(key));
    return typeof value === "string" ? value : undefined;
  }

  async set(key: string, value: string, ttl: number): Promise<void> {
    await this.#run("set", () => this.#store.set(key, value, ttl));
  }

  async delete(key: string): Promise<void> {
    await this.#run("delete", () => this.#store.delete(key));
  }

  /** The error for a store that is silent. A Redis client that is trying to reconnect has said why by an event. */
  silence(milliseconds: number): RestError {
    const cause = this.#event?.error;
    const reason = cause === undefined ? "" : `: ${reasonOf(cause)}`;
    return new RestError("timeout", `the cache's store gave no answer in ${Math.round(milliseconds)} ms${reason}`, {
      cause,
    });
  }

  #hear(error: unknown): void {
    this.#event = { error };
    if (!this.#running) this.#onIdleError?.(error);
  }

  async #run(operation: keyof CacheStore, ask: () => unknown): Promise<unknown> {
    const health = this.#health[operation];
    if (!health.admits()) throw paused;
    const eventBefore = this.#event;
    this.#running++;
    try {
      const answer = await this.#inTime(ask());
      // An event does not say which operation it is about, so it fails each one that has no value to show.
      const hasValue = operation === "get" && typeof answer === "string";
      if (this.#event && this.#event !== eventBefore && !hasValue) throw this.#event.error;
      if (operation === "set" && answer === false) throw new Error("the cache's store refused an entry");
      health.succeeded();
      if (this.#running === 1) this.#event = undefined;
      return answer;
    } catch (error) {
      health.failed();
      throw error;
    } finally {
      this.#running--;
    }
  }

  #inTime(answer: unknown): unknown {
    if (!isPromise(answer)) return answer;
    return new Promise((resolve, reject) => {
      const clock = new StoreClock(this.#timeout, () => reject(this.silence(this.#timeout)));
      clock.release();
      Promise.resolve(answer)
        .then(resolve, reject)
        .finally(() => clock.stop());
    });
  }
}
