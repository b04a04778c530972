import type { Call, HttpRequest } from "./http-request.js";

/** One typed value in the state of every call. */
export interface CallState<Value> {
  /** This call's value, which is made at the first look. */
  of(call: Call): Value;
}

/** A name makes a key of its own. A registered symbol shares the value with other copies of the package. */
export function callState<Value extends object>(name: string | symbol, create: () => Value): CallState<Value> {
  const key = typeof name === "symbol" ? name : Symbol(name);
  return {
    of({ state }) {
      if (!state.has(key)) state.set(key, create());
      // Nothing else holds the key, so what is under it came from `create`.
      return state.get(key) as Value;
    },
  };
}

/** Makes a function that numbers each call's requests, from 1. Retries, replays and redirects all count. */
export function attemptCounter(): (request: HttpRequest) => number {
  const seen = callState("attempts", () => ({ count: 0 }));
  return ({ call }) => ++seen.of(call).count;
}
