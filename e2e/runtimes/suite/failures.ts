import { equal, failure } from "./assertions.js";
import type { Reply } from "./protocol.js";
import { allBut, test, testOn } from "./runner.js";
import { stub } from "./stub.js";

const oversized: [what: string, reply: Reply][] = [
  ["announces its length", { body: "a", headers: { "content-length": "5000" }, ending: "stall" }],
  ["never ends", { body: "a", repeat: 5000, ending: "stall" }],
  ["is small until it is decompressed", { body: "a", repeat: 100_000, encoding: "gzip" }],
];
for (const [what, reply] of oversized) {
  test(`maxBodyBytes stops a body that ${what}`, async () => {
    const server = await stub(reply);
    await failure(server.request({ maxBodyBytes: 1000 }).fetch(), "limit");
    await server.until(({ closed }) => closed);
  });
}

test("a body that stalls is a timeout, and its connection is closed", async () => {
  const server = await stub({ body: "[1,", ending: "stall" });
  await failure(server.request({ timeout: 500 }).fetch(), "timeout");
  await server.until(({ closed }) => closed);
});

test("an abort during the body is aborted, keeps its reason, and closes the connection", async () => {
  const server = await stub({ body: "[1,", ending: "stall" });
  const controller = new AbortController();
  const options = { signal: controller.signal, onDownloadProgress: () => controller.abort("enough") };
  equal((await failure(server.request().fetch(options), "aborted")).cause, "enough");
  await server.until(({ closed }) => closed);
});

test("AbortSignal.timeout() gives aborted, not timeout", async () => {
  const server = await stub({ body: "[1,", ending: "stall" });
  const error = await failure(server.request().fetch({ signal: AbortSignal.timeout(50) }), "aborted");
  equal((error.cause as Error).name, "TimeoutError");
});

test("nothing is sent under a signal that has already aborted", async () => {
  const server = await stub();
  await failure(server.request().fetch({ signal: AbortSignal.abort() }), "aborted");
  equal(await server.seen(), []);
});

const broken: [what: string, reply: Reply][] = [
  ["ends short of its length", { body: "abc", headers: { "content-length": "100" }, ending: "truncated" }],
  ["is truncated between chunks", { body: "abc", ending: "truncated" }],
  ["is not the gzip that it claims", { body: "this is plain text", headers: { "content-encoding": "gzip" } }],
];
for (const [what, reply] of broken) {
  test(`a body that ${what} is a network error`, async () => {
    const server = await stub(reply);
    await failure(server.request().receiveText(200).fetch(), "network");
  });
}

const shortGzip: Reply = { body: "abc", repeat: 1000, encoding: "gzip", dropLast: 12 };

testOn(["deno", "workerd", "node"], "gzip that stops short inside a complete response is a network error", async () => {
  const server = await stub(shortGzip);
  await failure(server.request().receiveText(200).fetch(), "network");
});

testOn(
  allBut("deno", "workerd", "node"),
  "gzip that stops short inside a complete response passes for whole",
  async () => {
    const server = await stub(shortGzip);
    const text = await server.request().receiveText(200).fetchValue();
    equal(text.length < 3000, true);
  },
);

test("an error shows no credential in its message or as JSON", async () => {
  const server = await stub({ body: "abc", ending: "truncated" });
  const request = server.request({ query: { api_key: "hunter2-query" }, headers: { authorization: "hunter2-header" } });
  const error = await failure(request.fetch(), "network");
  equal(error.url, `${server.url}?api_key=***`);
  equal(`${error.stack} ${error.cause} ${JSON.stringify(error)}`.match(/.*hunter2.*/), null);
});
