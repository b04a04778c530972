import type { HttpRequest } from "../http/http-request.js";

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
