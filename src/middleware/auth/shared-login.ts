import { callable, having } from "../../errors/option-checks.js";
import { isRestError } from "../../errors/rest-error.js";
import { ignore, neverFailing } from "../../platform/functions.js";
import type { RenewalScope } from "./renewal.js";
import { checkedRecord, type TokenRecord, type TokenStore } from "./stores/token-store.js";
import { type IssuedToken, renewalTime } from "./token-cache.js";

/** The settings that `bearer` and `oauth2` have in common. */
export interface StoreOptions {
  /** Shares the tokens with other processes and later runs: `fileTokenStore`, `redisTokenStore` or your own. */
  readonly store?: TokenStore | undefined;
  /** Learns of a store that is out of reach. The process then gets its own token, but never with a refresh token. */
  readonly onError?: ((error: unknown) => unknown) | undefined;
}

export const storeRules = {
  store: /* @__PURE__ */ having("lock", "a token store, with get, set and lock"),
  onError: callable,
};

/** Gets a new token. `outage` is the store's error, if the lock could not be had. */
type Issue = (outage?: { readonly error: unknown }) => Promise<IssuedToken>;

const overdue = "the token store did not respond, or its lock did not come free";

/** The tokens of one login. With a store, only one process at a time renews them, and the others take its result. */
export class SharedLogin {
  /** The newest that this process knows. Whoever rotates it sets it at once: the old one is spent even if storing fails. */
  refreshToken: string | undefined;
  /** Only a change in the store is news. If a write has failed, the store still holds a spent one. */
  #storedRefreshToken: string | undefined;
  readonly #store: TokenStore | undefined;
  readonly #onError: (error: unknown) => void;

  constructor({ store, onError }: StoreOptions, refreshToken?: string) {
    this.#store = store;
    this.#onError = neverFailing(onError);
    this.refreshToken = refreshToken;
  }

  /** The stored token if it is good, and else a new one, which is stored. */
  async token(scope: RenewalScope, rejected: string | undefined, issue: Issue): Promise<IssuedToken> {
    const store = this.#store;
    if (!store) return issue();
    let unlock: (() => Promise<unknown>) | undefined;
    try {
      try {
        const early = await this.#read(store, scope, rejected);
        if (early) return early;
        unlock = await scope.call(overdue, (signal) => lock(store, signal));
        // Another process may have renewed it while this one waited.
        const late = await this.#read(store, scope, rejected);
        if (late) return late;
      } catch (error) {
        if (scope.signal.aborted) throw error;
        this.#report(error);
        return await issue({ error });
      }
      return await this.#write(store, scope, await issue());
    } finally {
      if (unlock) await scope.call(overdue, unlock).catch(ignore);
    }
  }

  async #read(store: TokenStore, scope: RenewalScope, rejected: string | undefined): Promise<IssuedToken | undefined> {
    const value = await scope.call(overdue, () => store.get());
    if (value === undefined || value === null) return undefined;
    const record = checkedRecord(value, "the token store");
    if (record.refreshToken && record.refreshToken !== this.#storedRefreshToken) {
      this.refreshToken = record.refreshToken;
      this.#storedRefreshToken = record.refreshToken;
    }
    const { accessToken: token, expiresAt = Infinity, issuedAt = -Infinity, baseUrl } = record;
    const isGood = token && token !== rejected && Date.now() < renewalTime(expiresAt, issuedAt);
    return isGood ? { token, expiresAt, issuedAt, baseUrl } : undefined;
  }

  async #write(store: TokenStore, scope: RenewalScope, issued: IssuedToken): Promise<IssuedToken> {
    const { token: accessToken, expiresAt, baseUrl } = issued;
    const { refreshToken } = this;
    const issuedAt = Date.now();
    const record: TokenRecord = {
      version: 1,
      accessToken,
      ...(expiresAt !== Infinity && { expiresAt }),
      issuedAt,
      ...(refreshToken && { refreshToken }),
      ...(baseUrl && { baseUrl }),
    };
    await scope.call(overdue, () => store.set(record)).catch((error) => this.#report(error));
    return { ...issued, issuedAt };
  }

  /** A `RestError` is no outage, but a store that is damaged or wrongly set up. */
  #report(error: unknown): void {
    if (isRestError(error)) throw error;
    this.#onError(error);
  }
}

/** Takes the store's lock, and gives the function that frees it. So the work's errors are not taken for the store's. */
function lock(store: TokenStore, signal: AbortSignal): Promise<() => Promise<unknown>> {
  return new Promise((resolve, reject) => {
    const hold = (): Promise<void> =>
      new Promise((release) => {
        if (signal.aborted) return release();
        resolve(() => {
          release();
          return released;
        });
      });
    const released = store.lock(hold, { signal });
    released.then(() => reject(new Error("the token store's lock did not run its work")), reject);
  });
}
