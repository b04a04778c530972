import {
  type Attributes,
  context,
  propagation,
  SpanKind,
  SpanStatusCode,
  type Tracer,
  trace,
} from "@opentelemetry/api";
import { checkOptions, having } from "../errors/option-checks.js";
import type { RestError } from "../errors/rest-error.js";
import type { HttpRequest } from "../http/http-request.js";
import type { Middleware } from "../http/middleware.js";
import { attemptCounter } from "./attempt-count.js";

/** Settings of {@link tracing}. */
interface TracingOptions {
  /** By default, the global provider's. */
  readonly tracer?: Tracer | undefined;
}

const knownMethod = /^(CONNECT|DELETE|GET|HEAD|OPTIONS|PATCH|POST|PUT|QUERY|TRACE)$/;

/**
 * Makes a client span for each attempt, by OpenTelemetry's HTTP conventions, and sends the trace context to
 * trusted origins through the global propagator. A stream's span ends at its head.
 */
export function tracing(options: TracingOptions = {}): Middleware {
  checkOptions("tracing()", options, { tracer: having("startSpan", "a tracer") });
  const countAttempt = attemptCounter();
  return {
    name: "tracing",
    innermost: true,
    async handle(request, next) {
      const { tracer = trace.getTracer("restface") } = options;
      const verb = knownMethod.test(request.method) ? request.method : "HTTP";
      const attributes = attributesOf(request, countAttempt(request) - 1);
      const span = tracer.startSpan(request.route ? `${verb} ${request.route}` : verb, {
        kind: SpanKind.CLIENT,
        attributes,
      });
      const active = trace.setSpan(context.active(), span);
      const headers = { ...request.headers };
      propagation.inject(active, headers);
      try {
        const response = await context.with(active, () => next({ ...request, headers }));
        span.setAttribute("http.response.status_code", response.status);
        if (response.status >= 400)
          span.setAttribute("error.type", `${response.status}`).setStatus({ code: SpanStatusCode.ERROR });
        return response;
      } catch (error) {
        const { code, message, response } = error as RestError;
        if (response) span.setAttribute("http.response.status_code", response.status);
        // The conventions do not count a cancellation by the caller as an error.
        if (code !== "aborted")
          span.setAttribute("error.type", code).setStatus({ code: SpanStatusCode.ERROR, message });
        throw error;
      } finally {
        span.end();
      }
    },
  };
}

function attributesOf({ method, url, route, call }: HttpRequest, resends: number): Attributes {
  const { hostname, port, protocol } = new URL(url);
  return {
    ...(knownMethod.test(method)
      ? { "http.request.method": method }
      : { "http.request.method": "_OTHER", "http.request.method_original": method }),
    "url.full": call.mask(url).replaceAll("***", "REDACTED"),
    "server.address": hostname.replace(/^\[|\]$/g, ""),
    "server.port": Number(port) || (protocol === "https:" ? 443 : 80),
    ...(route && { "url.template": route }),
    ...(resends && { "http.request.resend_count": resends }),
  };
}
