import { context, propagation, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { W3CTraceContextPropagator } from "@opentelemetry/core";
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";
import { apiKey, retry } from "restface";
import { tracing } from "restface/otel";
import { beforeEach, expect, test } from "vitest";
import { serve, serveInTurn } from "../support/server.js";

const exporter = new InMemorySpanExporter();
trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));
context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
propagation.setGlobalPropagator(new W3CTraceContextPropagator());
beforeEach(() => exporter.reset());

test("each attempt is a client span below the active one, and its context is sent on", async () => {
  const { client, seen, url } = await serveInTurn((_, res) => res.destroy(), { status: 503 }, {});
  const middleware = [tracing(), retry({ delay: 0 }), apiKey({ in: "query", name: "k", value: "s3cret" })];
  const request = client({ middleware })
    .request()
    .url((base) => base.template("todos/{id}", { id: 1 }));
  const parent = trace.getTracer("test").startSpan("parent");
  await context.with(trace.setSpan(context.active(), parent), () => request.fetch());

  const spans = exporter.getFinishedSpans();
  const shared = {
    "http.request.method": "GET",
    "url.full": `${url}/todos/1?k=REDACTED`,
    "url.template": "todos/{id}",
    "server.address": "127.0.0.1",
    "server.port": Number(new URL(url).port),
  };
  expect(spans.map(({ attributes, status }) => [attributes, status.code])).toEqual([
    [{ ...shared, "error.type": "network" }, SpanStatusCode.ERROR],
    [
      { ...shared, "http.request.resend_count": 1, "http.response.status_code": 503, "error.type": "503" },
      SpanStatusCode.ERROR,
    ],
    [{ ...shared, "http.request.resend_count": 2, "http.response.status_code": 200 }, SpanStatusCode.UNSET],
  ]);
  for (const [index, span] of spans.entries()) {
    expect([span.name, span.kind, span.parentSpanContext.spanId]).toEqual([
      "GET todos/{id}",
      SpanKind.CLIENT,
      parent.spanContext().spanId,
    ]);
    expect(seen[index].headers.traceparent).toBe(`00-${parent.spanContext().traceId}-${span.spanContext().spanId}-01`);
  }
});

test("a foreign origin gets a span but no context, and an unknown verb is _OTHER", async () => {
  const foreign = await serve();
  const { client } = await serveInTurn({ status: 307, headers: { location: foreign.url } });
  await client({ middleware: [tracing()] })
    .request()
    .method("PURGE")
    .fetch();
  expect(exporter.getFinishedSpans().map(({ name, attributes }) => [name, attributes["http.request.method"]])).toEqual(
    Array(2).fill(["HTTP", "_OTHER"]),
  );
  expect(foreign.seen[0].headers).not.toHaveProperty("traceparent");
});
