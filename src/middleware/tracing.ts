import { context, propagation, type Span, SpanKind, SpanStatusCode, type Tracer, trace } from "@opentelemetry/api";
import { checkOptions, having } from "../errors/option-checks.js";
import { isRestError, type RestError, refuse } from "../errors/rest-error.js";
import { attemptCounter } from "../http/call-state.js";
import type { HttpRequest } from "../http/http-request.js";
import type { Middleware } from "../http/middleware.js";
import { parseAbsoluteUrl } from "../platform/url-parts.js";
import { keepTraceHeadersSingle } from "./trace-headers.js";

/** Settings of {@link tracing}. */
interface TracingOptions {
  /** By default, the global provider's. */
  readonly tracer?: Tracer | undefined;
}

type Attributes = Record<string, string | number>;

const knownMethods = ["CONNECT", "DELETE", "GET", "HEAD", "OPTIONS", "PATCH", "POST", "PUT", "QUERY", "TRACE"];

/**
 * Makes a client span for each attempt, by OpenTelemetry's HTTP conventions, and sends the trace context to
 * trusted origins through the global propagator. A stream's span ends at its head.
 */
export function tracing(options: TracingOptions = {}): Middleware {
  checkOptions("tracing()", options, { tracer: having("startSpan", "a tracer") });
  if (!trace.setSpan) refuse("tracing() needs @opentelemetry/api 1.0 or later: npm install @opentelemetry/api@1");
  const countAttempt = attemptCounter();
  return {
    name: "tracing",
    innermost: true,
    async handle(request, next) {
      const { tracer = trace.getTracer("restface") } = options;
      const attributes = attributesOf(request, countAttempt(request) - 1);
      const span = tracer.startSpan(spanName(request), { kind: SpanKind.CLIENT, attributes });
      const active = trace.setSpan(context.active(), span);
      const injected: Record<string, string> = {};
      propagation.inject(active, injected);
      const headers = { ...request.headers, ...injected };
      const stopWatching = keepTraceHeadersSingle(injected);
      try {
        const response = await context.with(active, () => next({ ...request, headers }));
        recordStatus(span, response.status);
        return response;
      } catch (error) {
        if (isRestError(error)) recordError(span, error);
        throw error;
      } finally {
        stopWatching();
        span.end();
      }
    },
  };
}

function spanName({ method, route }: HttpRequest): string {
  const verb = knownMethods.includes(method) ? method : "HTTP";
  return route ? `${verb} ${route}` : verb;
}

function attributesOf({ method, url, route, call }: HttpRequest, resends: number): Attributes {
  const attributes: Attributes = {
    "http.request.method": method,
    "url.full": redact(call.mask(url)),
    ...serverOf(url),
  };
  if (!knownMethods.includes(method)) {
    attributes["http.request.method"] = "_OTHER";
    attributes["http.request.method_original"] = method;
  }
  if (route) attributes["url.template"] = route;
  if (resends) attributes["http.request.resend_count"] = resends;
  return attributes;
}

function serverOf(url: string): Attributes {
  const [scheme, authority] = parseAbsoluteUrl(url)?.origin.split("://") ?? [];
  if (!authority) return {};
  const [, host = authority, port = scheme === "https" ? 443 : 80] = /^(.*):(\d+)$/.exec(authority) ?? [];
  return { "server.address": host.replace(/^\[|\]$/g, ""), "server.port": Number(port) };
}

function recordStatus(span: Span, status: number): void {
  span.setAttribute("http.response.status_code", status);
  if (status >= 400) span.setAttribute("error.type", `${status}`).setStatus({ code: SpanStatusCode.ERROR });
}

function recordError(span: Span, { code, message, response }: RestError): void {
  if (response) span.setAttribute("http.response.status_code", response.status);
  // The conventions do not count a cancellation by the caller as an error.
  if (code === "aborted") return;
  span.setAttribute("error.type", code).setStatus({ code: SpanStatusCode.ERROR, message: redact(message) });
}

/**
 * Puts a masked URL, or a message that has one, as the conventions for `url.full` want it. The mask covers the query
 * parameters that they name. Only middleware can have put a user and a password there.
 */
function redact(masked: string): string {
  return masked.replaceAll("***", "REDACTED").replace(/:\/\/[^\s/?#]+@/g, "://REDACTED:REDACTED@");
}
