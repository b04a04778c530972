import {
  callable,
  checkOptions,
  either,
  flag,
  list,
  notNegative,
  positive,
  whole,
} from "../../errors/option-checks.js";
import { type RestError, refuse } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import { parseStatusPattern, type StatusPattern, type StatusRange, selectRange } from "../../http/status-pattern.js";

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
  /**
   * Milliseconds to wait where there is no `Retry-After`. By default 300 doubling, with jitter, up to 8,000.
   * A function gets the failed attempt's number, from 1, and how it ended. `undefined` or `NaN` leaves the default.
   *
   * @example
   * delay: (attempt, { response }) => Number(response?.header("x-ratelimit-reset")) * 1000 - Date.now()
   */
  readonly delay?:
    | number
    | ((attempt: number, failed: Attempt) => number | undefined | Promise<number | undefined>)
    | undefined;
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
const idempotentMethods: readonly string[] = ["GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE", "QUERY"];

/** A policy with its defaults filled in. */
export class Policy {
  readonly retries: number;
  readonly deadline: number;
  readonly maxRetryAfter: number;
  readonly #errors: readonly string[];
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
    this.maxRetryAfter = given.maxRetryAfter ?? 60_000;
    this.#errors = given.errors ?? ["network", "timeout"];
    this.#statuses = (given.statuses ?? [408, 429, 500, 502, 503, 504]).map(parseStatusPattern);
    this.#methods = given.methods?.map((method) => method.toUpperCase()) ?? idempotentMethods;
  }

  /** Whether the attempt ended with one of the listed statuses or errors. */
  lists({ response, error }: Attempt): boolean {
    return response ? selectRange(this.#statuses, response.status) !== undefined : this.#errors.includes(error.code);
  }

  async covers(attempt: Attempt): Promise<boolean> {
    const isSafe = this.#methods.includes(attempt.request.method) || isMadeIdempotent(attempt.request);
    return isSafe && ((await this.given.when?.(attempt)) ?? this.lists(attempt));
  }

  /** The policy's own wait after the failed attempt of this number. */
  async delayAfter(attempt: number, failed: Attempt): Promise<number> {
    const { delay } = this.given;
    const chosen = typeof delay === "function" ? await delay(attempt, failed) : delay;
    if (chosen === undefined || Number.isNaN(chosen)) return defaultDelay(attempt);
    if (typeof chosen !== "number") refuse("its delay function must return milliseconds or undefined");
    return Math.max(0, chosen);
  }
}

export function isIdempotent(request: HttpRequest): boolean {
  return idempotentMethods.includes(request.method) || isMadeIdempotent(request);
}

/** A key counts only if it reaches the server. */
function isMadeIdempotent({ idempotent, trusted, headers, originHeaders }: HttpRequest): boolean {
  return idempotent || "idempotency-key" in originHeaders || (trusted && "idempotency-key" in headers);
}

/** Jitter keeps clients that failed together from coming back together. */
function defaultDelay(attempt: number): number {
  const longest = Math.min(300 * 2 ** (attempt - 1), 8000);
  return Math.round(longest * (1 - Math.random() / 2));
}
