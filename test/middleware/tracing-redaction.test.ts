import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";
import { RestClient } from "restface";
import { tracing } from "restface/otel";
import { expect, test } from "vitest";

/** The span of a call to this URL that fails. */
async function spanOf(url) {
  const exporter = new InMemorySpanExporter();
  const tracer = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).getTracer("test");
  const move = { name: "move", handle: (request, next) => next({ ...request, url }) };
  const transport = { send: () => Promise.reject(new Error("reset")) };
  await new RestClient({ baseUrl: "http://api.test", transport, middleware: [move, tracing({ tracer })] })
    .request()
    .tryFetch();
  return exporter.getFinishedSpans()[0];
}

test.each([
  "AWSAccessKeyId",
  "Signature",
  "sig",
  "X-Amz-Credential",
  "X-Amz-Security-Token",
  "X-Amz-Signature",
  "X-Goog-Signature",
])("the value of %s is redacted, in the URL and in the error's message", async (name) => {
  const { attributes, status } = await spanOf(`https://api.test/a?${name}=s3cret%2F1&q=1&${name}=s3cret`);
  expect(attributes["url.full"]).toBe(`https://api.test/a?${name}=REDACTED&q=1&${name}=REDACTED`);
  expect(status.message).toContain(attributes["url.full"]);
});

test("so are a user and a password, but not an @ in the path", async () => {
  const { attributes, status } = await spanOf("https://me:s3cret@api.test/@acme?to=a@b");
  expect(attributes["url.full"]).toBe("https://REDACTED:REDACTED@api.test/@acme?to=a@b");
  expect(status.message).not.toContain("s3cret");
});

test.each([
  ["https://api.test/", "api.test", 443],
  ["http://[2001:db8::1]/", "2001:db8::1", 80],
  ["http://[2001:db8::1]:8080/", "2001:db8::1", 8080],
])("the server of %s is %s, port %i", async (url, address, port) => {
  expect((await spanOf(url)).attributes).toMatchObject({ "server.address": address, "server.port": port });
});
