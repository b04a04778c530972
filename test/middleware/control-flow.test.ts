import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";
import { apiKey, bearer, compress, logging, oauth2, RestClient, remapStatus, retry, sign, throttle } from "restface";
import { tracing } from "restface/otel";
import { expect, test, vi } from "vitest";
import { answering } from "../support/offline.js";

const thrown = Object.freeze(Object.assign(new Error("Dynamic server usage"), { digest: "DYNAMIC_SERVER_USAGE" }));
const interrupt = () => Promise.reject(thrown);

test("a framework's control flow passes all middleware untouched, and is no failure to any", async () => {
  const exporter = new InMemorySpanExporter();
  const tracer = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).getTracer("test");
  const [send, when, log] = [vi.fn(interrupt), vi.fn(() => true), vi.fn()];
  const middleware = [
    retry({ when }),
    bearer(() => "abc"),
    apiKey({ in: "query", name: "k", value: "v" }),
    remapStatus(() => 200),
    compress({ minBytes: 0 }),
    throttle({ concurrency: 1 }),
    sign(() => ({})),
    logging(log),
    tracing({ tracer }),
  ];
  const request = new RestClient({ baseUrl: "http://api.test", transport: { send }, middleware }).request().putJson({});
  await expect(request.fetch()).rejects.toBe(thrown);
  await expect(request.fetch()).rejects.toBe(thrown);
  expect([send, when, log].map(({ mock }) => mock.calls.length)).toEqual([2, 0, 0]);
  expect(exporter.getFinishedSpans().map(({ status }) => status)).toEqual([{ code: 0 }, { code: 0 }]);
});

test.each([
  ["a token function", bearer(interrupt)],
  ["a key function", apiKey({ in: "header", name: "k", value: interrupt })],
  ["a signer", sign(interrupt)],
  ["remapStatus's function", remapStatus(interrupt)],
  ["retry's when", retry({ when: interrupt })],
])("so does what %s throws", async (_, middleware) => {
  const client = answering({}, { middleware: [middleware] });
  await expect(client.request().fetch()).rejects.toBe(thrown);
});

test("and what a token request throws", async () => {
  const send = vi.fn(interrupt);
  const middleware = [retry(), oauth2({ tokenUrl: "http://api.test/token", clientId: "a", clientSecret: "b" })];
  const client = new RestClient({ baseUrl: "http://api.test", transport: { send }, middleware });
  await expect(client.request().fetch()).rejects.toBe(thrown);
  expect(send).toHaveBeenCalledOnce();
});
