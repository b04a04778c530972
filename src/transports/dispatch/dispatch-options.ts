import type { HttpRequest } from "../../http/http-request.js";
import { isBytes } from "../../platform/kinds.js";
import { nodeModule } from "../../platform/runtime.js";
import { inTurns } from "../../platform/timers.js";
import type { Exchange } from "../exchange.js";
import { sendableHeaders } from "../request-headers.js";
import { sizeOf, upload } from "../upload.js";
import type { DispatchOptions } from "./dispatcher.js";
import { splitUrl } from "./split-url.js";

/** What a dispatcher needs to send a request. `headers` has all but `Content-Length`. */
export function dispatchOptions(
  request: HttpRequest,
  exchange: Exchange,
  headers: DispatchOptions["headers"],
  pipelines: boolean,
): DispatchOptions {
  const { method, url, body, onUploadProgress } = request;
  const { origin, path } = splitUrl(url);
  let sent: DispatchOptions["body"] = null;
  if (isBytes(body) && !onUploadProgress) {
    sent = body;
  } else if (body) {
    sent = uploadOnNode(exchange, body, onUploadProgress);
    const size = sizeOf(body);
    if (size) headers["content-length"] = `${size}`;
  }
  // The exchange keeps the time. undici's five minutes must not shorten a longer timeout.
  return { origin, path, method, headers, body: sent, blocking: !pipelines, headersTimeout: 0, bodyTimeout: 0 };
}

/** The request's headers, and those that servers count on. */
export function headersOf(request: HttpRequest, userAgent = "restface"): DispatchOptions["headers"] {
  const headers = Object.assign<DispatchOptions["headers"], object>({}, sendableHeaders(request));
  const wantsStoredBytes = headers.range !== undefined || request.decompress === false;
  headers.accept ??= "*/*";
  headers["accept-encoding"] ??= wantsStoredBytes ? "identity" : "gzip, deflate, br";
  headers["user-agent"] ??= userAgent;
  return headers;
}

/** An upload that lets the event loop turn, and whose source and progress run in the caller's async context. */
export function uploadOnNode(...parameters: Parameters<typeof upload>): AsyncIterableIterator<Uint8Array> {
  const chunks = inTurns(upload(...parameters));
  return {
    next: inThisContext(() => chunks.next()),
    return: inThisContext(() => chunks.return()),
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}

/** Binds a function to the current async context. A socket's events come in that of the call which opened it. */
export function inThisContext<Given extends unknown[], Result>(
  callback: (...given: Given) => Result,
): (...given: Given) => Result {
  return nodeModule("async_hooks")?.AsyncResource.bind(callback) ?? callback;
}
