import { callState } from "../http/call-state.js";
import type { HttpRequest } from "../http/http-request.js";

/** Makes a function that numbers each call's requests, from 1. Retries, replays and redirects all count. */
export function attemptCounter(): (request: HttpRequest) => number {
  const seen = callState("attempts", () => ({ count: 0 }));
  return ({ call }) => ++seen.of(call).count;
}
