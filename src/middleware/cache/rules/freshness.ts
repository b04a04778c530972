// When a response may be stored and used, by RFC 9111. Ages and lifetimes are in seconds.
// The server's dates are compared only with each other, so its clock need not agree with ours.

import { parseHttpDate, tokensOf } from "../../../http/header-values.js";
import type { HttpRequest } from "../../../http/http-request.js";
import { type Directives, directivesOf, secondsOf } from "./directives.js";
import type { Variant } from "./variant.js";

/** RFC 9110, 15.1. */
const cacheableByDefault = new Set([200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501]);

/** What `must-understand` asks for: the statuses whose rules for caching are known here. */
const understood = new Set([...cacheableByDefault, 302, 303, 307]);

/** These are about one request's range or condition, and not of the resource. */
const neverStored = new Set([206, 304, 412, 416]);

/** RFC 5861, 4. */
export const serverErrors: ReadonlySet<number> = new Set([500, 502, 503, 504]);

/** The three forms of RFC 9110, 5.6.7. An `Expires` in any other has passed (RFC 9111, 5.3). */
const dateForms = [
  /^[a-z]{3}, \d\d [a-z]{3} \d{4} \d\d:\d\d:\d\d GMT$/i,
  /^[a-z]{6,9}, \d\d-[a-z]{3}-\d\d \d\d:\d\d:\d\d GMT$/i,
  /^[a-z]{3} [a-z]{3} [ \d]\d \d\d:\d\d:\d\d \d{4}$/i,
];

const day = 86_400;

/** A request's directives, with those that its `fetch` options stand for. */
export function requestDirectivesOf({ headers, init }: HttpRequest): Directives {
  const requested = new Map(directivesOf(headers));
  const mode = init?.cache;
  if (mode === "no-store") requested.set("no-store", "");
  if (mode === "no-store" || mode === "reload" || mode === "no-cache") requested.set("no-cache", "");
  if (tokensOf(headers.pragma).includes("no-cache")) requested.set("no-cache", "");
  return requested;
}

/** Whether a response may be stored (section 3), and could be of use later. */
export function isWorthStoring(variant: Variant, requested: Directives): boolean {
  const { status, headers } = variant;
  const directives = directivesOf(headers);
  const isForbidden = directives.has("must-understand") ? !understood.has(status) : directives.has("no-store");
  if (isForbidden || requested.has("no-store") || neverStored.has(status)) return false;
  if (tokensOf(headers.vary).includes("*")) return false;

  const isExplicit = "expires" in headers || ["max-age", "public", "private"].some((name) => directives.has(name));
  if (!isExplicit && !cacheableByDefault.has(status)) return false;
  const mayServeStale = directives.has("stale-while-revalidate") || directives.has("stale-if-error");
  const mayServe = !directives.has("no-cache") && (lifetimeOf(variant, directives) > 0 || mayServeStale);
  return mayServe || "etag" in headers || "last-modified" in headers;
}

/** `usable` is fresh, or no more stale than the request's `max-stale` allows. */
type Freshness = "usable" | "stale-while-revalidate" | "must-revalidate";

/** Whether a stored response may serve a request before the server is asked. */
export function freshnessOf(variant: Variant, requested: Directives): Freshness {
  const directives = directivesOf(variant.headers);
  if (directives.has("no-cache") || requested.has("no-cache")) return "must-revalidate";
  const age = ageOf(variant);
  const staleness = age - lifetimeOf(variant, directives);
  if (age >= (secondsOf(requested, "max-age") ?? Infinity)) return "must-revalidate";
  if (-staleness < (secondsOf(requested, "min-fresh") ?? -Infinity)) return "must-revalidate";
  if (staleness < 0) return "usable";

  if (directives.has("must-revalidate")) return "must-revalidate";
  if (requested.get("max-stale") === "" || staleness < (secondsOf(requested, "max-stale") ?? 0)) return "usable";
  // A request with a limit on the age wants nothing stale (5.2.1.1).
  if (requested.has("max-age") || variant.status >= 500) return "must-revalidate";
  return staleness < (secondsOf(directives, "stale-while-revalidate") ?? 0)
    ? "stale-while-revalidate"
    : "must-revalidate";
}

/** Whether a stored response may be served in place of an error (RFC 5861, 4). */
export function allowsStaleIfError(variant: Variant, requested: Directives): boolean {
  const directives = directivesOf(variant.headers);
  if (directives.has("no-cache") || directives.has("must-revalidate") || variant.status >= 500) return false;
  const insistsOnServer = requested.has("no-cache") || requested.has("max-age") || requested.has("min-fresh");
  const granted = insistsOnServer ? undefined : secondsOf(directives, "stale-if-error");
  const grace = secondsOf(requested, "stale-if-error") ?? granted;
  return grace !== undefined && ageOf(variant) - lifetimeOf(variant, directives) < grace;
}

/** Section 4.2.3, without the apparent age, which needs clocks that agree. */
export function ageOf({ headers, sentAt }: Variant): number {
  const [first = ""] = tokensOf(headers.age);
  const onArrival = /^\d+$/.test(first) ? Math.min(Number(first), 2 ** 31) : 0;
  // A time in the future comes from a clock that was wrong, and must not keep a response young.
  return onArrival + Math.abs(Date.now() - sentAt) / 1000;
}

/** Sections 4.2.1 and 4.2.2. */
function lifetimeOf({ status, headers, sentAt }: Variant, directives: Directives): number {
  const maxAge = secondsOf(directives, "max-age");
  if (maxAge !== undefined) return maxAge;

  const date = parseHttpDate(headers.date) ?? sentAt;
  const { expires } = headers;
  if (expires !== undefined) {
    const end = dateForms.some((form) => form.test(expires)) ? parseHttpDate(expires) : undefined;
    return Math.max(0, (end ?? date) - date) / 1000;
  }

  if (!cacheableByDefault.has(status) && !directives.has("public")) return 0;
  const unchangedFor = (date - (parseHttpDate(headers["last-modified"]) ?? date)) / 1000;
  return Math.max(unchangedFor / 10, directives.has("immutable") ? day : 0);
}
