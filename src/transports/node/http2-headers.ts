import { type OutgoingHttpHeaders, validateHeaderValue } from "node:http";
import { isBytes } from "../../platform/kinds.js";
import type { DispatchOptions } from "../dispatch/dispatcher.js";

/** These speak of an HTTP/1.1 connection, and make an HTTP/2 request malformed (RFC 9113, 8.2.2). The handler drops the rest. */
const connectionHeaders = new Set(["connection", "keep-alive", "transfer-encoding", "upgrade"]);

/** Servers reply 411 to these without a length. */
const methodsWithContent = new Set(["PATCH", "POST", "PROPFIND", "PROPPATCH", "PUT", "QUERY"]);

/** The request's head, as `node:http2` takes it. */
export function http2HeadersOf({ origin, method, path, headers, body }: DispatchOptions): OutgoingHttpHeaders {
  const head: OutgoingHttpHeaders = { ":method": method, ":path": path };
  for (const given in headers) {
    const name = given.toLowerCase();
    const value = `${headers[given]}`;
    // Middleware can set any text, and `node:http2` checks none.
    validateHeaderValue(name, value);
    if (name === "host") head[":authority"] = value;
    else if (!connectionHeaders.has(name)) head[name] = value;
  }
  // Node would name the port even when it is the default, which changes what a signature covers.
  head[":authority"] ??= new URL(origin).host;
  const size = isBytes(body) ? body.length : 0;
  const isSized = !body || isBytes(body);
  if (isSized && (size || methodsWithContent.has(method))) head["content-length"] = size;
  return head;
}
