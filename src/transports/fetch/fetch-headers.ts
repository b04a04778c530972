import type { HttpRequest } from "../../http/http-request.js";
import { isBrowser } from "../../platform/runtime.js";
import { sendableHeaders } from "../hop-headers.js";

/** The request's headers, and those that keep `fetch` from adding harmful ones. */
export function headersForFetch(request: HttpRequest): HttpRequest["headers"] {
  const { headers, decompress } = request;
  let result = sendableHeaders(request);
  // `fetch` marks a conditional request `no-cache` unless it has a directive, and Express then never answers 304.
  // In a browser, the header would need the server's CORS permission.
  const isConditional = headers["if-none-match"] || headers["if-modified-since"];
  if (isConditional && !isBrowser()) result = { "cache-control": "max-age=0", ...result };
  // A server must not compress the stored bytes on their way. For a range, `fetch` says so itself.
  if (decompress === false && !headers.range) result = { "accept-encoding": "identity", ...result };
  return result;
}
