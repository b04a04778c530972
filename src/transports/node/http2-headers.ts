import { type OutgoingHttpHeaders, validateHeaderValue } from "node:http";
import { isBytes } from "../../platform/kinds.js";
import type { DispatchOptions } from "../dispatch/dispatcher.js";

/** These speak of an HTTP/1.1 connection, and make an HTTP/2 request malformed (RFC 9113, 8.2.2). */
const connectionHeaders = new Set([
  "connection",
  "http2-settings",
  "keep-alive",
  "proxy-connection",
  "transfer-encoding",
  "upgrade",
]);

/** Servers answer 411 to these without a length. */
const methodsWithContent = new Set(["PATCH", "POST", "PROPFIND", "PROPPATCH", "PUT", "QUERY"]);

/** The request's head, as `node:http2` takes it. */
export function http2HeadersOf({ origin, method, path, headers, body }: DispatchOptions): OutgoingHttpHeaders {
  const head: OutgoingHttpHeaders = { ":method": method, ":path": path };
  for (let index = 0; index < headers.length; index += 2) {
    const name = `${headers[index]}`.toLowerCase();
    const value = `${headers[index + 1]}`;
    // Middleware can set any text, and `node:http2` checks none.
    validateHeaderValue(name, value);
    if (name === "host") head[":authority"] = value;
    else if (name === "te") Object.assign(head, acceptsTrailers(value) && { te: "trailers" });
    else if (!connectionHeaders.has(name)) head[name] = value;
  }
  // Node would name the port even when it is the default, which changes what a signature covers.
  head[":authority"] ??= new URL(origin).host;
  const size = isBytes(body) ? body.length : 0;
  const isSized = !body || isBytes(body);
  if (isSized && (size || methodsWithContent.has(method))) head["content-length"] = size;
  return head;
}

/** The only thing that `TE` may say in HTTP/2. */
function acceptsTrailers(te: string): boolean {
  return te.split(",").some((coding) => coding.trim().toLowerCase() === "trailers");
}
