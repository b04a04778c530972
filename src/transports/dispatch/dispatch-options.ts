import type { HttpRequest } from "../../http/http-request.js";
import { inTurns } from "../../platform/event-loop.js";
import { isBytes } from "../../platform/kinds.js";
import type { Exchange } from "../exchange.js";
import { sendableHeaders } from "../hop-headers.js";
import { sizeOf, upload } from "../upload.js";
import type { DispatchOptions } from "./dispatcher.js";

/** A URL that needs no encoding, as nearly all are. Parsing one would cost a tenth of the call. */
const plainUrl = /^(https?:\/\/[\w.:-]+)(\/[\w!$%&()*+,./:;=?@~-]*)$/;
const dotSegmentStart = /\/(\.|%2e)/i;

/** What a dispatcher needs to send a request. `headers` is the whole list, but for `Content-Length`. */
export function dispatchOptions(
  request: HttpRequest,
  exchange: Exchange,
  headers: string[],
  pipelines: boolean,
): DispatchOptions {
  const { method, url, body, onUploadProgress } = request;
  const [, origin = "", path = ""] = (!dotSegmentStart.test(url) && plainUrl.exec(url)) || normalise(url);
  let sent: DispatchOptions["body"] = null;
  if (isBytes(body) && !onUploadProgress) {
    sent = body;
  } else if (body) {
    sent = inTurns(upload(exchange, body, onUploadProgress));
    const size = sizeOf(body);
    if (size) headers.push("content-length", `${size}`);
  }
  // The exchange keeps the time. undici's five minutes must not cut a longer timeout.
  return { origin, path, method, headers, body: sent, blocking: !pipelines, headersTimeout: 0, bodyTimeout: 0 };
}

function normalise(text: string): [url: string, origin: string, path: string] {
  const url = new URL(text);
  if (url.username || url.password) throw new Error("a URL cannot carry a user or password: send them with basic()");
  url.hash = "";
  return [text, url.origin, url.href.slice(url.origin.length)];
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
