import type { HttpResponse } from "./http-response.js";

/** Makes an outcome's value from a response. What it throws becomes a `RestError`. */
export interface Decoder<Value> {
  /** The media types that it adds to `Accept`. */
  readonly accept?: readonly string[];
  /** True to get the response as soon as its head arrives. The decoder then reads or discards the body. */
  readonly streams?: boolean;
  decode(response: HttpResponse): Value | Promise<Value>;
}
