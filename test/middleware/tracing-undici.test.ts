import { context, propagation, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { CompositePropagator, W3CBaggagePropagator, W3CTraceContextPropagator } from "@opentelemetry/core";
import { UndiciInstrumentation } from "@opentelemetry/instrumentation-undici";
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";
import { tracing } from "restface/otel";
import { expect, test, vi } from "vitest";
import { serve } from "../support/server.js";
import { ownTransport, transports } from "../support/transports.js";

const exporter = new InMemorySpanExporter();
trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));
context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
const propagators = [new W3CTraceContextPropagator(), new W3CBaggagePropagator()];
propagation.setGlobalPropagator(new CompositePropagator({ propagators }));
const instrumentation = new UndiciInstrumentation();

const spansOf = (scope) => exporter.getFinishedSpans().filter((span) => span.instrumentationScope.name.includes(scope));

test.each([
  ...transports.filter(([name]) => name !== "cross-fetch"),
  ["queued", () => ownTransport({ connections: 1 })],
])("beside undici's instrumentation, the %s transport sends each trace header once", async (_, transport) => {
  exporter.reset();
  // It then subscribes after tracing() has.
  instrumentation.disable();
  instrumentation.enable();
  const { client, seen } = await serve();
  const request = client({ transport: transport(), middleware: [tracing()] }).request();
  const withBaggage = propagation.setBaggage(context.active(), propagation.createBaggage({ a: { value: "1" } }));
  await context.with(withBaggage, () => Promise.all([1, 2, 3].map(() => request.fetch())));

  const parents = spansOf("restface").map((span) => `00-${span.spanContext().traceId}-${span.spanContext().spanId}-01`);
  expect(seen.map(({ headers }) => headers.traceparent).sort()).toEqual(parents.sort());
  expect(seen.map(({ headers }) => headers.baggage)).toEqual(["a=1", "a=1", "a=1"]);
  await vi.waitUntil(() => spansOf("undici").length === 3, 20_000);
});

test("another caller's request is left as it is", async () => {
  const { client, url, seen } = await serve();
  await client({ middleware: [tracing()] })
    .request()
    .fetch();
  await fetch(url, { headers: { traceparent: "mine" } });
  expect(seen[1].headers.traceparent).toMatch(/^mine, 00-/);
});
