import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import { ignore } from "../../platform/functions.js";
import { isBytes } from "../../platform/kinds.js";
import { headersForFetch, sendableHeaders } from "../request-headers.js";
import { DispatchHandler } from "./dispatch-handler.js";
import type { Dispatcher, DispatchOptions } from "./dispatcher.js";
import { dispatcherBehindFetch } from "./global-dispatcher.js";
import { TruncationCheck } from "./truncation.js";

/**
 * Sends a request as `fetchTransport()` would, but straight on the dispatcher behind Node's `fetch`.
 * Where the two could differ, it sends nothing and returns nothing.
 */
export function sendDirectly(request: HttpRequest): Promise<HttpResponse> | undefined {
  const dispatcher = isOrdinary(request) ? dispatcherBehindFetch() : undefined;
  if (!dispatcher) return undefined;
  return send(request, dispatcher).then((response) => {
    // `fetch` tries once more after "Misdirected Request", if it can read the body again.
    const { body } = request;
    if (response.status !== 421 || (body && !isBytes(body) && !body.blob)) return response;
    response.discard();
    return send(request, dispatcher);
  });
}

/** False for what `fetch` has rules of its own for. All but `init` can come only from middleware. */
function isOrdinary({ init, url, method, body }: HttpRequest): boolean {
  if (init || !url.startsWith("http") || method !== method.toUpperCase()) return false;
  return !body || (method !== "GET" && method !== "HEAD");
}

function send(request: HttpRequest, dispatcher: Dispatcher): Promise<HttpResponse> {
  return new FetchLikeHandler(request, ignore, new TruncationCheck()).send(dispatcher, headersAsFetchSends(request));
}

class FetchLikeHandler extends DispatchHandler {
  protected override failureOf(cause: Error, isInBody: boolean): Error {
    return new TypeError(isInBody ? "terminated" : "fetch failed", { cause });
  }
}

/** The headers that undici's `fetch` sends, in its order. */
function headersAsFetchSends(request: HttpRequest): DispatchOptions["headers"] {
  const headers = Object.assign<DispatchOptions["headers"], object>(
    {},
    headersForFetch(sendableHeaders(request), request),
  );
  headers.accept ??= "*/*";
  headers["accept-language"] ??= "*";
  headers["sec-fetch-mode"] = "cors";
  headers["user-agent"] ??= "node";
  if (isConditional(headers)) {
    headers.pragma ??= "no-cache";
    headers["cache-control"] ??= "no-cache";
  }
  const accepted = headers["accept-encoding"];
  if (headers.range === undefined) headers["accept-encoding"] ??= codingsOfferedTo(request.url);
  else headers["accept-encoding"] = accepted === undefined ? "identity" : `${accepted}, identity`;
  return headers;
}

const conditions = ["if-match", "if-modified-since", "if-none-match", "if-range", "if-unmodified-since"];

function isConditional(headers: HttpRequest["headers"]): boolean {
  return conditions.some((name) => headers[name] !== undefined);
}

let secureCodings: string | undefined;

function codingsOfferedTo(url: string): string {
  if (!url.startsWith("https:")) return "gzip, deflate";
  secureCodings ??= process.versions.undici?.startsWith("8.") ? "br, gzip, deflate, zstd" : "br, gzip, deflate";
  return secureCodings;
}
