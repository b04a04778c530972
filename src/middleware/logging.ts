import { checkOptions, list } from "../errors/option-checks.js";
import { isRestError, type RestError, refuse } from "../errors/rest-error.js";
import { harmlessHeaders } from "../errors/secrets.js";
import { attemptCounter } from "../http/call-state.js";
import type { HttpResponse } from "../http/http-response.js";
import type { Middleware } from "../http/middleware.js";
import { ignore } from "../platform/functions.js";

/** One request on the wire, and how it ended. */
export interface LogEntry {
  readonly method: string;
  /** With credentials masked. */
  readonly url: string;
  readonly route: string | undefined;
  /** From 1. Retries, replays and redirects all count. */
  readonly attempt: number;
  /** Milliseconds until the last byte, or a stream's head. */
  readonly duration: number;
  /** Absent when the attempt failed. */
  readonly status: number | undefined;
  /** The server's name for the request, where it gave one. */
  readonly requestId?: string | undefined;
  /** The error's code, when the attempt failed. */
  readonly error: RestError["code"] | undefined;
  /** Every name, with `***` for a value that is not known to be harmless. */
  readonly requestHeaders: Readonly<Record<string, string>>;
  readonly responseHeaders: Readonly<Record<string, string>>;
}

/** Settings of {@link logging}. */
interface LoggingOptions {
  /** More headers whose values may be shown, such as `["x-request-id"]`. */
  readonly showHeaders?: readonly string[] | undefined;
}

const harmlessResponseHeaders = [
  "age",
  "content-length",
  "content-range",
  "date",
  "etag",
  "expires",
  "last-modified",
  "retry-after",
  "vary",
];

/** Reports each attempt, wherever it stands in the list. A `log` that throws does not fail the call. */
export function logging(log: (entry: LogEntry) => unknown, options: LoggingOptions = {}): Middleware {
  if (typeof log !== "function") refuse("logging() needs a function");
  checkOptions("logging()", options, { showHeaders: list });
  const extra = options.showHeaders?.map((name) => name.toLowerCase()) ?? [];
  const shownHeaders = new Set([...harmlessHeaders, ...harmlessResponseHeaders, ...extra]);
  const countAttempt = attemptCounter();
  return {
    name: "logging",
    innermost: true,
    async handle(request, next) {
      const attempt = countAttempt(request);
      const start = performance.now();
      const shown = (headers: Iterable<[string, string]>): Record<string, string> =>
        Object.fromEntries(
          [...headers].map(([name, value]) => [name, shownHeaders.has(name) ? request.call.mask(value) : "***"]),
        );
      const report = async (response?: HttpResponse, error?: RestError): Promise<unknown> =>
        log({
          method: request.method,
          url: request.call.mask(request.url),
          route: request.route,
          attempt,
          duration: performance.now() - start,
          status: response?.status,
          requestId: response?.requestId ? request.call.mask(response.requestId) : error?.requestId,
          error: error?.code,
          requestHeaders: shown(Object.entries(request.headers)),
          responseHeaders: shown(response?.headers ?? []),
        });
      try {
        const response = await next(request);
        report(response).catch(ignore);
        return response;
      } catch (error) {
        if (isRestError(error)) report(undefined, error).catch(ignore);
        throw error;
      }
    },
  };
}
