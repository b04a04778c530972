import type { HttpRequest } from "../../http/http-request.js";
import { onAbort } from "../../platform/abort.js";
import { type GuardedStore, paused } from "./guarded-store.js";
import { StoreClock } from "./store-clock.js";

export interface StoreSettings {
  readonly store: GuardedStore;
  readonly timeout: number;
  readonly onError: (error: unknown) => void;
}

/** One request's use of the store. A store that fails makes it slower, but not wrong, and not late. */
export class StoreVisit {
  readonly startedAt = performance.now();

  constructor(
    private readonly request: HttpRequest,
    private readonly settings: StoreSettings,
  ) {}

  /** The result of work on the store, or nothing if it fails or takes over a quarter of the time that the request has left. */
  async wait<Result>(work: Promise<Result>): Promise<Result | undefined> {
    const { store, timeout, onError } = this.settings;
    const { signal } = this.request;
    const left = this.request.timeout - (performance.now() - this.startedAt);
    // After a wait in `throttle`, or a timeout, nothing is left. A store that works must still have its chance.
    const patience = Math.min(timeout, Math.max(left / 4, this.request.timeout / 20));
    let clock: StoreClock | undefined;
    const silence = new Promise<never>((_, reject) => {
      clock = new StoreClock(patience, () => reject(store.silence(patience)));
    });
    const stopListening = signal && onAbort(signal, () => clock?.release());
    try {
      return await Promise.race([work, silence]);
    } catch (error) {
      if (error !== paused) onError(error);
      return undefined;
    } finally {
      clock?.stop();
      stopListening?.();
    }
  }
}
