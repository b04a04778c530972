import type { HttpRequest } from "../../http/http-request.js";
import { isBrowser } from "../../platform/runtime.js";

/** These headers of a request, and those that keep `fetch` from adding harmful ones. */
export function headersForFetch(headers: HttpRequest["headers"], { decompress }: HttpRequest): HttpRequest["headers"] {
  let result = headers;
  // `fetch` marks a conditional request `no-cache` unless it has a directive, and Express then never answers 304.
  // In a browser, the header would need the server's CORS permission.
  const isConditional = headers["if-none-match"] || headers["if-modified-since"];
  if (isConditional && !isBrowser()) result = { "cache-control": "max-age=0", ...result };
  // A server must not compress the stored bytes on their way. For a range, `fetch` says so itself.
  if (decompress === false && !headers.range) result = { "accept-encoding": "identity", ...result };
  return result;
}
