import { harmlessHeaders } from "../errors/secrets.js";
import { callState } from "../http/call-state.js";
import { headerName, headerText, isPlainHeader } from "../http/headers.js";
import type { HttpRequest } from "../http/http-request.js";
import type { HttpResponse } from "../http/http-response.js";
import { parseAbsoluteUrl } from "../platform/url-parts.js";
import type { PlannedHeaders } from "./request-headers.js";

export const noHeaders: Readonly<Record<string, string>> = /* @__PURE__ */ Object.freeze({});

/** The request as a foreign origin gets it: with harmless headers, and those that were set for that very origin. */
export function forForeignOrigin(request: HttpRequest, origin: string, planned: PlannedHeaders): HttpRequest {
  const headers: Record<string, string> = {};
  const originHeaders: Record<string, string> = {};
  for (const [name, value] of Object.entries(request.headers)) {
    if (isForAnyOrigin(name)) headers[name] = value;
    else if (planned.get(name)?.origin === origin) originHeaders[name] = value;
  }
  return { ...request, trusted: false, headers: { ...headers, ...originHeaders }, originHeaders };
}

/** Settles the headers that are really sent, whatever middleware has added. */
export function guardOrigin(request: HttpRequest): HttpRequest {
  const { trusted, originHeaders } = request;
  if (trusted && originHeaders === noHeaders && isSettled(request)) return request;
  const headers: Record<string, string> = {};
  for (const source of [request.headers, originHeaders]) {
    for (const key in source) {
      const name = headerName(key);
      if (source[key] === undefined || (name === "content-type" && !request.body)) continue;
      const mayBeSent = trusted || source === originHeaders || isForAnyOrigin(name);
      if (mayBeSent) headers[name] = headerText(name, source[key]);
    }
  }
  return { ...request, headers, originHeaders: trusted ? noHeaders : originHeaders };
}

/** A feed that is redirected must still learn where to go on. */
function isForAnyOrigin(name: string): boolean {
  return harmlessHeaders.has(name) || name === "last-event-id";
}

/** Whether the headers can be sent as they stand, as nearly all can. */
function isSettled({ headers, body }: HttpRequest): boolean {
  for (const name in headers) if (!isPlainHeader(name, headers[name])) return false;
  return !!body || !("content-type" in headers);
}

const vouchedOrigins = /* @__PURE__ */ callState(Symbol.for("restface.vouched-origins"), () => new Set<string>());

/** The origins that a call trusts by now. Middleware that moves a trusted request vouches for its new origin. */
export function trustedAfter(response: HttpResponse, configured: readonly string[]): readonly string[] {
  const { call, trusted, url } = response.request;
  const vouched = vouchedOrigins.of(call);
  const origin = parseAbsoluteUrl(url)?.origin;
  if (trusted && origin) vouched.add(origin);
  return [...new Set([...configured, ...vouched])];
}
