import type { HttpRequest } from "../http/http-request.js";

/** Counts the requests of one call that pass a middleware, from 1. Retries, replays and redirects all count. */
export function countAttempt({ call }: HttpRequest, counter: object): number {
  const attempt = ((call.state.get(counter) as number | undefined) ?? 0) + 1;
  call.state.set(counter, attempt);
  return attempt;
}
