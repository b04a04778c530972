import { callable, checkOptions, either, flag, list, notNegative, positive, whole } from "../errors/option-checks.js";
import type { RestError } from "../errors/rest-error.js";
import type { HttpRequest } from "../http/http-request.js";
import type { HttpResponse } from "../http/http-response.js";
import { parseStatusPattern, type StatusPattern, type StatusRange, selectRange } from "../http/status-pattern.js";

/** How an attempt ended: with a response, or with an error. */
export type Attempt = { readonly request: HttpRequest } & (
  | { readonly response: HttpResponse; readonly error?: undefined }
  | { readonly response?: undefined; readonly error: RestError }
);

/** When and how often to try again. */
export interface RetryPolicy {
  /** How many times one call may be repeated under this policy. 2 by default. */
  readonly retries?: number | undefined;
  /** By default 408, 429, 500, 502, 503 and 504. Patterns such as `"5xx"` work too. */
  readonly statuses?: readonly StatusPattern[] | undefined;
  /** By default `["network", "timeout"]`. */
  readonly errors?: readonly Exclude<RestError["code"], "aborted">[] | undefined;
  /** By default the idempotent ones. A request with an `Idempotency-Key` qualifies whatever its method. */
  readonly methods?: readonly string[] | undefined;
  /** Decides in place of `statuses` and `errors`, unless it returns `undefined`. */
  readonly when?: ((attempt: Attempt) => boolean | undefined | Promise<boolean | undefined>) | undefined;
  /** Milliseconds to wait, or a function of the failed attempt's number, from 1. By default 300 doubling, with jitter, up to 8,000. */
  readonly delay?: number | ((attempt: number) => number) | undefined;
  /** The longest `Retry-After` to wait for, in milliseconds. A longer one returns the response. 60,000 by default. */
  readonly maxRetryAfter?: number | undefined;
  /** Milliseconds for all attempts and waits together. None by default. */
  readonly deadline?: number | undefined;
  /** Gives a POST or PATCH one `Idempotency-Key` for all its attempts: a UUID, or what the function returns. */
  readonly idempotencyKey?: boolean | (() => string) | undefined;
  /** Called before each wait. */
  readonly onRetry?: ((retry: Attempt & { readonly attempt: number; readonly delay: number }) => unknown) | undefined;
}

/** RFC 9110, 9.2.2, and QUERY. */
export const idempotentMethods: readonly string[] = ["GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE", "QUERY"];

/** A policy with its defaults filled in. */
export class Policy {
  readonly retries: number;
  readonly deadline: number;
  readonly #statuses: readonly StatusRange[];
  readonly #methods: readonly string[];

  constructor(readonly given: RetryPolicy) {
    checkOptions("retry()", given, {
      retries: either(whole, { accepts: (value) => value === Infinity, expected: "Infinity" }),
      statuses: list,
      errors: list,
      methods: list,
      when: callable,
      delay: either(notNegative, callable),
      maxRetryAfter: notNegative,
      deadline: positive,
      idempotencyKey: either(flag, callable),
      onRetry: callable,
    });
    this.retries = given.retries ?? 2;
    this.deadline = given.deadline ?? Infinity;
    this.#statuses = (given.statuses ?? [408, 429, 500, 502, 503, 504]).map(parseStatusPattern);
    this.#methods = given.methods?.map((method) => method.toUpperCase()) ?? idempotentMethods;
  }

  covers({ request, response, error }: Attempt): boolean {
    const isListed = response
      ? !!selectRange(this.#statuses, response.status)
      : (this.given.errors ?? ["network", "timeout"]).some((code) => code === error.code);
    return isListed && this.allows(request);
  }

  allows(request: HttpRequest): boolean {
    return this.#methods.includes(request.method) || hasIdempotencyKey(request);
  }

  /** The wait after the failed attempt of this number. `Infinity` when the server asks for more than is allowed. */
  delayAfter(attempt: number, response: HttpResponse | undefined): number {
    const { delay, maxRetryAfter = 60_000 } = this.given;
    const asked = parseRetryAfter(response?.header("retry-after") ?? "");
    if (asked !== undefined) return asked > maxRetryAfter ? Infinity : asked;
    if (delay !== undefined) return typeof delay === "function" ? delay(attempt) : delay;
    // Jitter keeps clients that failed together from coming back together.
    return Math.round(Math.min(300 * 2 ** (attempt - 1), 8000) * (1 - Math.random() / 2));
  }
}

/** A key counts only if it reaches the server. */
export function hasIdempotencyKey({ trusted, headers, originHeaders }: HttpRequest): boolean {
  return "idempotency-key" in originHeaders || (trusted && "idempotency-key" in headers);
}

/** Milliseconds, or `undefined` for a senseless value or a date that has passed (RFC 9110, 10.2.3). */
function parseRetryAfter(value: string): number | undefined {
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  // Date.parse makes a date of almost anything, and takes asctime's form, which names no zone, for local time.
  if (!/^[a-z]{3,9},? .* \d\d:\d\d:\d\d/i.test(value)) return undefined;
  const wait = Date.parse(/ \d{4}$/.test(value) ? `${value} GMT` : value) - Date.now();
  return wait >= 0 ? wait : undefined;
}
