import { isObject } from "../../platform/kinds.js";
import type { Dispatcher, DispatchOptions, Handler } from "./dispatcher.js";
import { Adapter, LegacyAdapter, type UndiciDispatcher } from "./undici-adapter.js";

/** undici's global dispatcher, less those of its defaults that harm a call. What a program has chosen stays. */
export class GlobalAgent implements Dispatcher {
  readonly #undici: UndiciDispatcher;
  readonly #isLegacy: boolean;
  /** Zero lifts undici's five minutes, which must not shorten a longer `timeout`. */
  readonly #timeout: 0 | undefined;
  /**
   * undici 8 speaks HTTP/2 unasked, and there takes a truncated body for a complete one: when its stream is cancelled, or when
   * trailers come before a slow reader has finished.
   */
  readonly #allowH2: false | undefined;

  constructor(undici: UndiciDispatcher, isLegacy: boolean) {
    const options = optionsOf(undici);
    const hasDefaultTimeouts = options && options.headersTimeout === undefined && options.bodyTimeout === undefined;
    this.#undici = undici;
    this.#isLegacy = isLegacy;
    this.#timeout = hasDefaultTimeouts ? 0 : undefined;
    this.#allowH2 = isLegacy || options?.allowH2 ? undefined : false;
  }

  dispatch({ origin, path, method, headers, body, blocking }: DispatchOptions, handler: Handler): void {
    const options = {
      origin,
      path,
      method,
      headers,
      body,
      blocking,
      headersTimeout: this.#timeout,
      bodyTimeout: this.#timeout,
      allowH2: this.#allowH2,
      maxRedirections: 0,
    };
    this.#undici.dispatch(options, this.#isLegacy ? new LegacyAdapter(handler) : new Adapter(handler));
  }

  /** What `fetch` is to send through. */
  readonly forFetch: UndiciDispatcher = {
    dispatch: (options, handler) =>
      this.#undici.dispatch(this.#isLegacy ? options : { ...options, allowH2: this.#allowH2 }, handler),
  };
}

/** What an Agent was made with. Other classes do not tell. */
function optionsOf(dispatcher: object): Record<string, unknown> | undefined {
  const key = Object.getOwnPropertySymbols(dispatcher).find(({ description }) => description === "options");
  const options: unknown = key && Reflect.get(dispatcher, key);
  return isObject(options) ? options : undefined;
}
