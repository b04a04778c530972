import { parseHttpDate, parseParameterized } from "./header-values.js";
import type { HttpResponse } from "./http-response.js";

/** What `Retry-After` asks for in milliseconds, unless it is senseless or has passed (RFC 9110, 10.2.3). */
export function retryAfterOf(response: HttpResponse): number | undefined {
  const value = response.header("retry-after");
  if (!value) return undefined;
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  const date = parseHttpDate(value);
  // The date is by the server's clock, which need not agree with ours.
  const now = parseHttpDate(response.header("date")) ?? Date.now();
  return date !== undefined && date >= now ? date - now : undefined;
}

/** What a response says of a quota. */
export interface Quota {
  /** How many more requests it allows. */
  readonly remaining: number;
  /** Milliseconds until it allows more. */
  readonly resetIn: number;
}

/** The part of a header's name that `remaining` replaces in its partner's, as in `x-ratelimit-reset-tokens`. */
const resetName = /reset(?:-?(?:after|time|at|in))?(?:-(ms|seconds))?\b/;
const decimal = /^\d+(\.\d+)?$/;
const units: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** Of the quotas that the response names, the one with the least left. Of equals, the one that resets last. */
export function quotaOf(response: HttpResponse): Quota | undefined {
  const stated = [...statedInOneHeader(response), ...statedInPairs(response)];
  // A 429 is put down to a quota without a count only if no other is said to be spent.
  const isUnexplained =
    response.status === 429 && !stated.some(([left, reset]) => reset && /^0(\.\d+)?$/.test(left?.trim() ?? ""));
  const quotas = stated.flatMap(([left = "", reset, unit]) => {
    const resetIn = reset === undefined ? undefined : timeUntil(reset.trim(), unit, response);
    if (resetIn === undefined) return [];
    if (decimal.test(left.trim())) return { remaining: Math.floor(Number(left)), resetIn };
    return isUnexplained ? { remaining: 0, resetIn } : [];
  });
  return quotas.sort((a, b) => a.remaining - b.remaining || b.resetIn - a.resetIn)[0];
}

/** Milliseconds until the reset of the quota for which the server has rejected the request. GitHub says so with a 403. */
export function quotaResetOf(response: HttpResponse): number | undefined {
  if (response.status !== 429 && response.status !== 403) return undefined;
  const quota = quotaOf(response);
  return quota?.remaining === 0 && quota.resetIn > 0 ? quota.resetIn : undefined;
}

type StatedQuota = [remaining: string | undefined, reset: string | undefined, unit?: string | undefined];

/** The IETF's `RateLimit`: `"day";r=0;t=30, "hour";r=9;t=5`, or `limit=9, remaining=0, reset=30` in earlier drafts. */
function statedInOneHeader(response: HttpResponse): StatedQuota[] {
  const header = response.header("ratelimit") ?? "";
  const policies = parseParameterized(header).map(
    ({ parameters }): StatedQuota => [parameters.get("r"), parameters.get("t")],
  );
  return [...policies, [/\bremaining=([\d.]+)/i.exec(header)?.[1], /\breset=([\d.]+)/i.exec(header)?.[1]]];
}

/** `X-RateLimit-Reset` and `X-RateLimit-Remaining`, under any vendor's prefix or suffix. Each may be a list. */
function statedInPairs(response: HttpResponse): StatedQuota[] {
  return [...response.headers].flatMap(([name, value]) => {
    const match = /rate-?limit/.test(name) ? resetName.exec(name) : undefined;
    // A span is better than a time, as it needs no clock.
    if (!match || response.header(`${name}-after`)) return [];
    const remaining = response.header(name.replace(resetName, "remaining"))?.split(",") ?? [];
    const resets = parseHttpDate(value) ? [value] : value.split(",");
    return resets.map((reset, index): StatedQuota => [remaining[index], reset, match[1]]);
  });
}

/** Reads seconds, a span such as `1m30s`, seconds or milliseconds since 1970, an ISO date or an HTTP date. */
function timeUntil(reset: string, unit: string | undefined, response: HttpResponse): number | undefined {
  if (/^(\d+(\.\d+)?(ms|[smhd]))+$/.test(reset)) {
    const parts = [...reset.matchAll(/([\d.]+)([a-z]+)/g)];
    return parts.reduce((sum, [, count, name = ""]) => sum + Number(count) * (units[name] ?? 0), 0);
  }
  const number = decimal.test(reset) ? Number(reset) : undefined;
  // No quota lasts for 30 years, and none resets in the year 5000.
  if (number !== undefined && number < 1e9) return unit === "ms" ? number : number * 1000;
  const time = number === undefined ? parseDate(reset) : number * (number < 1e11 ? 1000 : 1);
  return time === undefined ? undefined : Math.max(0, time - serverTime(response));
}

function parseDate(text: string): number | undefined {
  const [, day, time, zone = "Z"] = /^(\d{4}-\d\d-\d\d)[T ]([\d:.]+) ?(?:Z|UTC|([+-]\d\d:?\d\d))?$/i.exec(text) ?? [];
  return day ? Date.parse(`${day}T${time}${zone}`) || undefined : parseHttpDate(text);
}

/** Our clock where it agrees with `Date`, which has only whole seconds. */
function serverTime(response: HttpResponse): number {
  const now = Date.now();
  const date = parseHttpDate(response.header("date")) ?? now;
  return now >= date && now < date + 1000 ? now : date;
}
