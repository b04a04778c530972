import type { HttpRequest } from "../http/http-request.js";
import { isBrowser } from "../platform/runtime.js";

/**
 * The request's headers, less those hints to the next hop that HTTP/2 forbids (RFC 9113, 8.2.2). Any TLS connection
 * may turn out to be HTTP/2, where undici 7 meets them with an uncaught error.
 */
export function sendableHeaders({ url, headers }: HttpRequest): HttpRequest["headers"] {
  const hasHints = "te" in headers || "proxy-connection" in headers || "http2-settings" in headers;
  if (!hasHints || !url.startsWith("https:")) return headers;
  const { te, "proxy-connection": _proxy, "http2-settings": _settings, ...others } = headers;
  return te === "trailers" ? { ...others, te } : others;
}

/** These headers of a request, and those that keep `fetch` from adding harmful ones. */
export function headersForFetch(headers: HttpRequest["headers"], { decompress }: HttpRequest): HttpRequest["headers"] {
  let result = headers;
  // `fetch` marks a conditional request `no-cache` unless it has a directive, and Express then never sends 304.
  // In a browser, the header would need the server's CORS permission.
  const isConditional = headers["if-none-match"] || headers["if-modified-since"];
  if (isConditional && !isBrowser()) result = { "cache-control": "max-age=0", ...result };
  // A server must not compress the stored bytes on their way. For a range, `fetch` says so itself.
  if (decompress === false && !headers.range) result = { "accept-encoding": "identity", ...result };
  return result;
}
