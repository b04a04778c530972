import { parseHttpDate, tokensOf } from "../../../http/header-values.js";
import type { HttpRequest } from "../../../http/http-request.js";
import { HttpResponse } from "../../../http/http-response.js";
import { isSuccess } from "../../../http/status-pattern.js";
import type { HeaderRecord } from "./directives.js";
import { ageOf } from "./freshness.js";

/** One stored response. An entry holds several when they `Vary`. */
export interface Variant {
  /** When its request left, by our clock, in milliseconds since 1970. */
  readonly sentAt: number;
  readonly status: number;
  readonly headers: HeaderRecord;
  /** That request's values of the headers that `Vary` names, but for credentials, which are in the key. */
  readonly selectedBy: HeaderRecord;
  /** As the transport handed it over. */
  readonly body: Uint8Array;
}

/** The limit for the bodies of one entry together. As text, they briefly take several times this much of the heap. */
export const maxEntryBytes = 2 ** 26;

/** Those about one connection or a proxy (RFC 9111, 3.1), and cookies: a replayed one would undo a later one. */
const unstoredHeaders = new Set([
  "connection",
  "keep-alive",
  "proxy-authenticate",
  "proxy-authentication-info",
  "proxy-authorization",
  "proxy-connection",
  "set-cookie",
  "set-cookie2",
  "te",
  "trailer",
  "transfer-encoding",
  "upgrade",
]);

/** These describe the stored bytes, which a 304 does not change (section 3.2). */
const bodyHeaders = new Set(["content-encoding", "content-length", "content-range", "content-type"]);

export function storableHeaders(headers: HeaderRecord): HeaderRecord {
  const ofConnection = new Set(tokensOf(headers.connection));
  const kept = Object.entries(headers).filter(([name]) => !unstoredHeaders.has(name) && !ofConnection.has(name));
  return Object.fromEntries(kept);
}

export function headersToStore(response: HttpResponse): HeaderRecord {
  return storableHeaders(Object.fromEntries(response.headers));
}

/** The headers that make a request conditional on a stored response. Servers test them only for a success (RFC 9110, 13.2.1). */
export function conditionsOf({ status, headers }: Variant): HeaderRecord | undefined {
  const { etag, "last-modified": date } = headers;
  if (!isSuccess(status) || !(etag || date)) return undefined;
  return { ...(etag && { "if-none-match": etag }), ...(date && { "if-modified-since": date }) };
}

/** Whether a 304 is about this response. The condition named only one, so it need not repeat a validator. */
export function isValidatedBy({ headers }: Variant, notModified: HttpResponse): boolean {
  const etag = notModified.header("etag");
  return !etag || !headers.etag || opaqueTag(etag) === opaqueTag(headers.etag);
}

function opaqueTag(etag: string): string {
  return etag.replace(/^W\//, "").replaceAll('"', "");
}

/** A stored response's headers, updated by a 304 (section 4.3.4). */
export function refreshedHeaders(stored: Variant, notModified: HttpResponse): HeaderRecord {
  const { age, date, ...lasting } = stored.headers;
  const updates = Object.entries(headersToStore(notModified)).filter(([name]) => !bodyHeaders.has(name));
  // In case the 304 has no date: `Expires` is still to be read by the server's clock.
  const servedAt = parseHttpDate(date);
  const advanced = servedAt !== undefined && { date: new Date(servedAt + ageOf(stored) * 1000).toUTCString() };
  return { ...lasting, ...advanced, ...Object.fromEntries(updates) };
}

/** A stored response as a response to this request, with a body of its own. `cookies` are those of the live response that it replaces. */
export function replay(variant: Variant, request: HttpRequest, cookies: readonly string[] = []): HttpResponse {
  const age = `${Math.floor(ageOf(variant))}`;
  const headers = { ...variant.headers, age, ...(cookies.length > 0 && { "set-cookie": cookies }) };
  return new HttpResponse(request, { status: variant.status, headers, body: new Uint8Array(variant.body) });
}
