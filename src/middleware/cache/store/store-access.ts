import type { HttpRequest } from "../../../http/http-request.js";
import { neverFailing } from "../../../platform/functions.js";
import { SharedWork } from "../../../platform/shared-work.js";
import { type GuardedStore, paused } from "./guarded-store.js";

/** One cache's use of its store, with the only clock on it. A store that fails makes a call slower, but never wrong. */
export class StoreAccess {
  readonly #store: GuardedStore;
  readonly #timeout: number;
  readonly #onError: (error: unknown) => void;

  constructor(store: GuardedStore, timeout: number, onError: ((error: unknown) => void) | undefined) {
    this.#store = store;
    this.#timeout = timeout;
    this.#onError = neverFailing(onError);
    if (onError) store.onIdleError = this.#onError;
  }

  /** Starts a lookup, a write or an invalidation. If it fails, the error is reported and the result is `undefined`. */
  start<Result>(task: (signal: AbortSignal) => Promise<Result>): SharedWork<Result | undefined> {
    return new SharedWork((signal) =>
      task(signal).catch((error: unknown) => {
        if (error !== paused && !signal.aborted) this.#onError(error);
        return undefined;
      }),
    );
  }

  /**
   * Waits for `storeTimeout`, or for a quarter of the request's timeout if that is less. The store has all of
   * `storeTimeout` either way, so that one hurried call does not get it paused for the others.
   */
  wait<Result>(work: SharedWork<Result>, request: HttpRequest): Promise<Result | undefined> {
    const { signal } = request;
    const timeout = Math.min(this.#timeout, request.timeout / 4);
    const limits = { signal, timeout, graceAfterAbort: this.#timeout, graceAfterTimeout: this.#timeout - timeout };
    return work.wait(limits, () => {
      if (!signal?.aborted) this.#onError(this.#store.timeoutError(timeout));
      return undefined;
    });
  }

  run<Result>(request: HttpRequest, task: (signal: AbortSignal) => Promise<Result>): Promise<Result | undefined> {
    return this.wait(this.start(task), request);
  }
}
