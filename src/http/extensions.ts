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

/** A whole body, as a serializer receives it. */
export interface SerializedBody {
  readonly bytes: Uint8Array;
  /** The `charset` parameter of `Content-Type`. */
  readonly charset: string | undefined;
  /** Decodes by BOM, else by `charset`, else as UTF-8. Throws when the bytes do not fit. */
  text(): string;
}

/** Turns values into bodies of one format, and back. What it throws becomes a `RestError`. */
export interface Serializer {
  /** The format's name in messages, such as `JSON`. */
  readonly name: string;
  /** The types it reads. The first labels what it writes. */
  readonly mediaTypes: readonly [string, ...string[]];
  /** A string is sent as UTF-8. */
  serialize(value: unknown): string | Uint8Array;
  deserialize(body: SerializedBody): unknown;
}

/** Makes an outcome's value from a response. What it throws becomes a `RestError`. */
export interface Decoder<Value> {
  /** The media types that it adds to `Accept`. */
  readonly accept?: readonly string[];
  /** True to get the response as soon as its head arrives. The decoder then reads or discards the body. */
  readonly streams?: boolean;
  decode(response: HttpResponse): Value | Promise<Value>;
}

/** Exchanges one request for one response. It enforces the request's limits and follows no redirect. */
export interface Transport {
  send(request: HttpRequest): Promise<HttpResponse>;
}
