import {
  callable,
  checkOptions,
  either,
  flag,
  list,
  notNegative,
  positive,
  record,
  whole,
} from "../../errors/option-checks.js";
import { type RestError, refuse } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import { quotaResetOf, retryAfterOf } from "../../http/rate-limit-headers.js";
import { parseStatusPattern, type StatusPattern, type StatusRange, selectRange } from "../../http/status-pattern.js";
import { isPermanentFailure } from "../../transports/permanent-failures.js";
import type { IdempotencyKeyOptions } from "./idempotency-key.js";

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
  /** By default `["network", "timeout"]`. A failure that cannot pass, such as an untrusted certificate, is left out. */
  readonly errors?: readonly Exclude<RestError["code"], "aborted">[] | undefined;
  /** By default the idempotent ones. A request with an idempotency key qualifies whatever its method. */
  readonly methods?: readonly string[] | undefined;
  /** Decides in place of `statuses` and `errors`, unless it returns `undefined`. */
  readonly when?: ((attempt: Attempt) => boolean | undefined | Promise<boolean | undefined>) | undefined;
  /**
   * Milliseconds to wait where the server names no time. By default 300 doubling, with jitter, up to 8,000.
   * A function gets the failed attempt's number, from 1, and how it ended. It wins over a quota's reset, but not over
   * `Retry-After`. `undefined` or `NaN` leaves the default.
   *
   * @example
   * delay: (attempt) => attempt * 1000
   */
  readonly delay?:
    | number
    | ((attempt: number, failed: Attempt) => number | undefined | Promise<number | undefined>)
    | undefined;
  /** The longest `Retry-After` or quota's reset to wait for. A longer one returns the response. 60,000 ms by default. */
  readonly maxRetryAfter?: number | undefined;
  /** Milliseconds for all attempts and waits together. None by default. */
  readonly deadline?: number | undefined;
  /**
   * Gives a POST or PATCH one `Idempotency-Key` for all its attempts: a UUID, or what the function returns.
   *
   * @example
   * idempotencyKey: { header: "X-Idempotency-Key", key: ({ headers }) => headers["x-order-id"] }
   */
  readonly idempotencyKey?: boolean | (() => string) | IdempotencyKeyOptions | undefined;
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
      idempotencyKey: either(flag, either(callable, record)),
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
    if (response) return selectRange(this.#statuses, response.status) !== undefined;
    return this.#errors.includes(error.code) && !isPermanentFailure(error);
  }

  /** Whether the request is safe to repeat without an idempotency key. */
  mayRepeat({ method, idempotent }: HttpRequest): boolean {
    return idempotent || this.#methods.includes(method);
  }

  /** How long to wait after the failed attempt of this number, and whether it was the server that asked for it. */
  async waitAfter(attempt: number, failed: Attempt): Promise<{ least: number; isAsked: boolean }> {
    const { delay } = this.given;
    const { response } = failed;
    const retryAfter = response && retryAfterOf(response);
    if (retryAfter !== undefined) return { least: retryAfter, isAsked: true };
    const chosen = typeof delay === "function" ? await delay(attempt, failed) : undefined;
    if (chosen !== undefined && !Number.isNaN(chosen)) {
      if (typeof chosen !== "number") refuse("its delay function must return milliseconds or undefined");
      return { least: Math.max(0, chosen), isAsked: false };
    }
    const reset = response && quotaResetOf(response);
    if (reset !== undefined) return { least: Math.ceil(reset), isAsked: true };
    return { least: typeof delay === "number" ? delay : defaultDelay(attempt), isAsked: false };
  }
}

export function isIdempotent({ method, idempotent }: HttpRequest): boolean {
  return idempotent || idempotentMethods.includes(method);
}

/** Jitter keeps clients that failed together from coming back together. */
function defaultDelay(attempt: number): number {
  const longest = Math.min(300 * 2 ** (attempt - 1), 8000);
  return Math.round(longest * (1 - Math.random() / 2));
}
