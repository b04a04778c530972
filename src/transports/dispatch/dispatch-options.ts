import type { HttpRequest } from "../../http/http-request.js";
import { isBytes } from "../../platform/kinds.js";
import { inTurns } from "../../platform/timers.js";
import type { Exchange } from "../exchange.js";
import { sendableHeaders } from "../request-headers.js";
import { sizeOf, upload } from "../upload.js";
import type { DispatchOptions } from "./dispatcher.js";
import { splitUrl } from "./split-url.js";

/** What a dispatcher needs to send a request. `headers` is the whole list, but for `Content-Length`. */
export function dispatchOptions(
  request: HttpRequest,
  exchange: Exchange,
  headers: string[],
  pipelines: boolean,
): DispatchOptions {
  const { method, url, body, onUploadProgress } = request;
  const { origin, path } = splitUrl(url);
  let sent: DispatchOptions["body"] = null;
  if (isBytes(body) && !onUploadProgress) {
    sent = body;
  } else if (body) {
    sent = inTurns(upload(exchange, body, onUploadProgress));
    const size = sizeOf(body);
    if (size) headers.push("content-length", `${size}`);
  }
  // The exchange keeps the time. undici's five minutes must not shorten a longer timeout.
  return { origin, path, method, headers, body: sent, blocking: !pipelines, headersTimeout: 0, bodyTimeout: 0 };
}

/** The request's headers, and those that servers count on. */
export function headersOf(request: HttpRequest, userAgent = "restface"): string[] {
  const headers = sendableHeaders(request);
  const list = listHeaders(headers);
  if (headers.accept === undefined) list.push("accept", "*/*");
  if (headers["accept-encoding"] === undefined) {
    const wantsStoredBytes = headers.range !== undefined || request.decompress === false;
    list.push("accept-encoding", wantsStoredBytes ? "identity" : "gzip, deflate, br");
  }
  if (headers["user-agent"] === undefined) list.push("user-agent", userAgent);
  return list;
}

export function listHeaders(headers: HttpRequest["headers"]): string[] {
  const list: string[] = [];
  for (const name in headers) list.push(name, headers[name] as string);
  return list;
}
