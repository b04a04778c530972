import type { HttpRequest } from "./http-request.js";
import type { HttpResponse } from "./http-response.js";

/** Sends a request as a new call, through redirects and all middleware. `null` removes a header. */
export type Resend = (request: HttpRequest, headers: Readonly<Record<string, string | null>>) => Promise<HttpResponse>;

/** Makes an outcome's value from a response. What it throws becomes a `RestError`. */
export interface Decoder<Value> {
  /** The media types that it adds to `Accept`. */
  readonly accept?: readonly string[];
  /** True to get the response as soon as its head arrives. The decoder then reads or discards the body. */
  readonly streams?: boolean;
  /**
   * Sends the request in the client's place, for a decoder that needs several responses. `request` has no headers and
   * no body yet: `next` adds them, and may be called again at any later time.
   */
  send?(request: HttpRequest, next: Resend): Promise<HttpResponse>;
  decode(response: HttpResponse): Value | Promise<Value>;
}
