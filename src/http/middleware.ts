import type { HttpRequest } from "./http-request.js";
import type { HttpResponse } from "./http-response.js";

/** Sends a request through the rest of the chain. It may be called more than once. */
export type Next = (request: HttpRequest) => Promise<HttpResponse>;

/**
 * Wraps every hop of a call.
 *
 * @example
 * const requestId: Middleware = {
 *   name: "request-id",
 *   handle: (request, next) => next({ ...request, headers: { ...request.headers, "x-id": crypto.randomUUID() } }),
 * };
 */
export interface Middleware {
  /** What `use()` replaces it by, and `without()` removes it by. */
  readonly name: string;
  /** Runs below all other middleware, where it sees what is really sent. */
  readonly innermost?: boolean;
  handle(request: HttpRequest, next: Next): HttpResponse | Promise<HttpResponse>;
}
