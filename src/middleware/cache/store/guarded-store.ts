import { RestError } from "../../../errors/rest-error.js";
import { reasonOf } from "../../../errors/thrown.js";
import { onAbort } from "../../../platform/abort.js";
import { hasMethod, isPromise } from "../../../platform/kinds.js";
import { LargeWrites } from "./large-writes.js";

/** Where the cache keeps its entries. A Keyv instance fits. */
export interface CacheStore {
  get(key: string): unknown;
  /** The entry is of no use after `ttl` milliseconds. */
  set(key: string, value: string, ttl: number): unknown;
  delete(key: string): unknown;
}

/** What an operation fails with while its circuit breaker is open. It is not reported: the failures before it were. */
export const paused: Error = /* @__PURE__ */ new Error("the cache's store is paused after repeated failures");

const failuresBeforePause = 3;
const pauseMilliseconds = 2000;

/** Each kind of operation has its own, as a full store still reads and deletes. */
class CircuitBreaker {
  #failures = 0;
  #pausedAt = 0;

  /** Whether the store may be used. After each pause, one operation finds out if it is back. */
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

/** A store whose every operation succeeds or throws. It has no clock: an operation fails when its signal aborts. */
export class GuardedStore {
  /** Gets the `error` events that come while no operation is running. */
  onIdleError: ((error: unknown) => void) | undefined;
  readonly #store: CacheStore;
  readonly #breakers = { get: new CircuitBreaker(), set: new CircuitBreaker(), delete: new CircuitBreaker() };
  readonly #largeWrites = new LargeWrites();
  #running = 0;
  /** The latest `error` event since an operation last succeeded. */
  #event: { readonly error: unknown } | undefined;

  constructor(store: CacheStore) {
    this.#store = store;
    // Keyv and its adapters catch their errors, report them by an event, and return as if nothing was wrong.
    if (hasMethod(store, "on")) store.on("error", (error: unknown) => this.#onErrorEvent(error));
  }

  async get(key: string, signal: AbortSignal): Promise<string | undefined> {
    const value = await this.#run("get", signal, () => this.#store.get(key));
    return typeof value === "string" ? value : undefined;
  }

  async set(key: string, value: string, ttl: number, signal: AbortSignal): Promise<void> {
    await this.#run("set", signal, () => this.#store.set(key, value, ttl));
  }

  /** Sets text that is costly to make, and only makes it once the store will get it. `bytes` is the size of its data. */
  async setEncoded(key: string, bytes: number, encode: () => string, ttl: number, signal: AbortSignal): Promise<void> {
    const large = this.#largeWrites;
    if (large.wasRejected(key, bytes)) return;
    while (!large.hasRoom(bytes)) await unlessAborted(large.nextEnd(), signal);
    try {
      await this.#run("set", signal, () => large.track(bytes, this.#store.set(key, encode(), ttl)));
    } catch (error) {
      if (error !== paused && !signal.aborted) large.markRejected(key, bytes);
      throw error;
    }
  }

  async delete(key: string, signal: AbortSignal): Promise<void> {
    await this.#run("delete", signal, () => this.#store.delete(key));
  }

  /** A Redis client that is trying to reconnect has given the cause in an event. */
  timeoutError(milliseconds: number): RestError {
    const cause = this.#event?.error;
    const reason = cause === undefined ? "" : `: ${reasonOf(cause)}`;
    const message = `the cache's store gave no answer in ${Math.round(milliseconds)} ms${reason}`;
    return new RestError("timeout", message, { cause });
  }

  #onErrorEvent(error: unknown): void {
    this.#event = { error };
    if (!this.#running) this.onIdleError?.(error);
  }

  async #run(operation: keyof CacheStore, signal: AbortSignal, start: () => unknown): Promise<unknown> {
    const breaker = this.#breakers[operation];
    if (signal.aborted) throw signal.reason;
    if (!breaker.admits()) throw paused;
    const eventBefore = this.#event;
    this.#running++;
    try {
      const result = await unlessAborted(start(), signal);
      // An event does not say which operation it is about, so it fails each one that has no value to show.
      const hasValue = operation === "get" && typeof result === "string";
      if (this.#event && this.#event !== eventBefore && !hasValue) throw this.#event.error;
      if (operation === "set" && result === false) throw new Error("the cache's store rejected an entry");
      breaker.succeeded();
      if (this.#running === 1) this.#event = undefined;
      return result;
    } catch (error) {
      breaker.failed();
      throw error;
    } finally {
      this.#running--;
    }
  }
}

/** The signal is one piece of work's own, and is dropped with it, so its listener can stay. */
function unlessAborted(result: unknown, signal: AbortSignal): unknown {
  if (!isPromise(result)) return result;
  return new Promise((resolve, reject) => {
    onAbort(signal, () => reject(signal.reason));
    result.then(resolve, reject);
  });
}
