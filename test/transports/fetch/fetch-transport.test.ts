import { fetch as crossFetch } from "cross-fetch";
import { HttpResponse, http } from "msw";
import { setupServer } from "msw/node";
import { fetchTransport } from "restface";
import { MockAgent } from "undici";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { collect, failure, serve } from "../../support/server.js";

afterEach(() => vi.unstubAllGlobals());

async function start(config) {
  const { client, ...server } = await serve(() => ({ body: "real" }));
  return { ...server, request: client(config).request().receiveText(200) };
}

test("msw intercepts a client that was made before it", async () => {
  const { request, url } = await start();
  const mock = setupServer(http.get(url, () => HttpResponse.text("mocked")));
  mock.listen();
  onTestFinished(() => mock.close());
  expect(await request.fetchValue()).toBe("mocked");
});

test("so does a stubbed global fetch, which gets the init", async () => {
  const { request, url } = await start({ transport: fetchTransport({ init: { credentials: "include" } }) });
  vi.stubGlobal(
    "fetch",
    vi.fn(async () => new Response("stubbed")),
  );
  expect(await request.fetchValue()).toBe("stubbed");
  expect(fetch).toHaveBeenCalledWith(`${url}/`, expect.objectContaining({ credentials: "include", method: "GET" }));
});

function mockAgent(url) {
  const agent = new MockAgent();
  agent.get(url).intercept({ path: "/" }).reply(200, "mocked");
  return agent;
}

test.each([
  ["a stub", () => ({ fetch: async () => new Response("mocked") })],
  ["a MockAgent", (url) => ({ init: { dispatcher: mockAgent(url) } })],
])("the body that %s gives is read without a turn of the event loop, beside a real connection", async (_, options) => {
  const { client, url } = await serve(() => ({ body: "real" }));
  await client({ transport: fetchTransport() }).request().fetch();
  const order = [];
  const { fetch = globalThis.fetch, init } = options(url);
  async function watched(...parameters) {
    const response = await fetch(...parameters);
    setImmediate(() => order.push("turn"));
    return response;
  }
  const request = client({ transport: fetchTransport({ fetch: watched, init }) }).request();
  await request.fetch({ onDownloadProgress: () => order.push("body") });
  expect(order).toEqual(["body"]);
});

test("an abort between a response's head and its body ends the call", async () => {
  const controller = new AbortController();
  async function fetch(...parameters) {
    const response = await globalThis.fetch(...parameters);
    setImmediate(() => controller.abort());
    return response;
  }
  const { request } = await start({ transport: fetchTransport({ fetch }) });
  await failure(request.fetch({ signal: controller.signal }), "aborted");
});

test("a fetch that ignores its signal still times out", async () => {
  const { request } = await start({ timeout: 10, transport: fetchTransport({ fetch: () => new Promise(() => {}) }) });
  await failure(request.fetch(), "timeout");
});

test("cross-fetch serves where the platform has no fetch", async () => {
  const { request, seen } = await start();
  vi.stubGlobal("fetch", undefined);
  expect(await request.fetchValue()).toBe("real");
  expect(seen[0].headers["user-agent"]).toContain("node-fetch");
});

test("a wrapped cross-fetch reads bodies, and rejects a stream rather than sending its name", async () => {
  const { request, seen } = await start({ transport: fetchTransport({ fetch: (url, init) => crossFetch(url, init) }) });
  expect(await request.postJson(1).fetchValue()).toBe("real");
  await failure(
    request
      .post()
      .stream(new Blob(["a"]))
      .fetch(),
    "usage",
  );
  expect(seen).toHaveLength(1);
});

async function* mebibytes(count) {
  for (let index = 0; index < count; index++) yield new Uint8Array(2 ** 20);
}

// The fetch of undici 8 keeps no copy of a stream.
test.runIf(Number.parseInt(process.versions.undici, 10) < 8).each([
  ["stream", () => mebibytes(20)],
  ["Blob", new Blob([new Uint8Array(20 * 2 ** 20)])],
])("the copy that Node's fetch keeps of a large %s is dropped, and the upload stays whole", async (_, source) => {
  const { request, seen } = await start({ transport: fetchTransport() });
  const tee = vi.spyOn(ReadableStream.prototype, "tee");
  onTestFinished(() => tee.mockRestore());
  await request.post().stream(source).fetch();
  const [copy] = tee.mock.results[0].value;
  expect([seen[0].body.length, await copy.getReader().read()]).toEqual([20 * 2 ** 20, { done: true }]);
});

test("msw reads all of a large streamed upload", async () => {
  const { request, url } = await start();
  const mock = setupServer(http.post(url, async (call) => HttpResponse.text(`${(await call.request.blob()).size}`)));
  mock.listen();
  onTestFinished(() => mock.close());
  expect(await request.post().stream(mebibytes(20)).fetchValue()).toBe(`${20 * 2 ** 20}`);
});

test.each([
  ["one that is passed in can", true, 20 * 2 ** 20],
  ["a stubbed one gets an error, not an empty body, when it tries to", false, "usage"],
])("of a fetch that copies a large upload, %s read the copy late", async (_, isPassed, expected) => {
  const fetch = async (_url, { body }) => {
    const [copy, sent] = body.tee();
    await collect(sent);
    const late = await collect(copy).then(
      (chunks) => Buffer.concat(chunks).length,
      (error) => error.code,
    );
    return new Response(`${late}`);
  };
  if (!isPassed) vi.stubGlobal("fetch", fetch);
  const { request } = await start({ transport: fetchTransport(isPassed ? { fetch } : {}) });
  expect(await request.post().stream(mebibytes(20)).fetchValue()).toBe(`${expected}`);
});

test("changing a body does not change the bytes that it was read from", async () => {
  const fixture = Uint8Array.of(1, 2, 3);
  const { request } = await start({
    transport: fetchTransport({ fetch: async () => new Response(ReadableStream.from([fixture])) }),
  });
  (await (await request.fetchResponse()).bytes()).fill(0);
  expect([...fixture]).toEqual([1, 2, 3]);
});
