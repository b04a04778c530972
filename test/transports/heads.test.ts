import { setTimeout as sleep } from "node:timers/promises";
import { RestClient, retry } from "restface";
import { describe, expect, test, vi } from "vitest";
import { headOf, serveRaw } from "../support/raw-server.js";
import { failure, serve } from "../support/server.js";
import { transports } from "../support/transports.js";

describe.each(transports)("on the %s transport", (_, makeTransport) => {
  const requestTo = (baseUrl, config) => new RestClient({ baseUrl, transport: makeTransport() }, config).request();

  describe.each([
    ["GET", 204],
    ["GET", 304],
    ["HEAD", 200],
  ])("%s with a %i", (method, status) => {
    test.each([
      [{ "content-length": 42 }],
      [{ "content-encoding": "gzip" }],
      [{ "content-encoding": "compress", "content-length": 42 }],
      [{ "transfer-encoding": "chunked" }],
    ])("is an empty response despite %j, whether or not the connection closes", async (headers) => {
      for (const staysOpen of [false, true]) {
        const { url } = await serveRaw([headOf(status, { ...headers, etag: '"1"' })], { staysOpen });
        const request = requestTo(url, { timeout: 5000 }).method(method).decompress(staysOpen);
        const [response, { value }] = await request.receiveText(status).fetch();
        expect([response.status, response.header("etag"), value]).toEqual([status, '"1"', ""]);
      }
    });
  });

  test("a 205 has no body either", async () => {
    const { url } = await serveRaw([`${headOf(205, { "content-length": 2 })}ok`]);
    expect(await requestTo(url).receiveText(205).fetchValue()).toBe("");
  });

  test("a 204 leaves its connection open for the next call", async () => {
    const { url, server } = await serve(() => ({ status: 204 }));
    const onConnection = vi.fn();
    server.on("connection", onConnection);
    const request = requestTo(url).receiveNoContent(204);
    for (let count = 0; count < 3; count++) await request.fetch().then(() => sleep(20));
    expect(onConnection).toHaveBeenCalledTimes(1);
  });

  test.each([
    ["is truncated", `${headOf(500, { "content-length": 9, "x-id": 1 })}123`],
    ["is bad gzip", `${headOf(500, { "content-encoding": "gzip", "content-length": 12, "x-id": 1 })}not any gzip`],
    ["has a bad chunk", `${headOf(500, { "transfer-encoding": "chunked", "x-id": 1 })}1\r\na\r\n`, "zz\r\n"],
  ])("the error for a body that %s carries the head", async (_, ...pieces) => {
    const { response } = await failure(
      requestTo((await serveRaw(pieces)).url)
        .receiveText(500)
        .fetch(),
      "network",
    );
    expect([response.status, response.header("x-id")]).toEqual([500, "1"]);
  });

  test("a slow reader gets all of a large body that ends with its connection", async () => {
    const { url } = await serveRaw([headOf(200, { connection: "close" }), "x".repeat(2 ** 16), "x".repeat(2 ** 18)]);
    let size = 0;
    for await (const chunk of await requestTo(url).receiveStream(200).fetchValue())
      size += await sleep(20, chunk.length);
    expect(size).toBe(2 ** 16 + 2 ** 18);
  });

  test("an abort fails a stream that has arrived whole but is not yet read", async () => {
    const controller = new AbortController();
    const stream = await requestTo((await serve(() => ({ body: "all" }))).url)
      .receiveStream(200)
      .fetchValue(controller);
    await sleep(50);
    controller.abort();
    await failure(stream.getReader().read(), "aborted");
  });

  test("a response header may have the name of an object's member", async () => {
    const { url } = await serveRaw([headOf(200, { constructor: "a", get: "b", "content-length": 0 })]);
    const response = await requestTo(url).fetchResponse();
    expect([response.header("constructor"), response.headers.get("get")]).toEqual(["a", "b"]);
  });

  test("a response header is found in any case, and by no other name", async () => {
    const sent = { "X-AZ": "1", "x-Az": "2", "x-a^": "caret", "x-a~": "tilde", "x-empty": "", "CONTENT-LENGTH": 2 };
    const { url } = await serveRaw([headOf(200, sent), "ok"], { staysOpen: true });
    const response = await requestTo(url).fetchResponse();
    const names = ["x-az", "X-aZ", "x-a^", "x-a~", "x-empty", "x-a", "x-aza"];
    const values = ["1, 2", "1, 2", "caret", "tilde", "", undefined, undefined];
    expect(names.map((name) => response.header(name))).toEqual(values);
    expect(names.map((name) => response.headers.get(name) ?? undefined)).toEqual(values);
  });

  test("a response keeps its headers while its connection carries later ones", async () => {
    const { url } = await serve(({ index }) => ({ headers: { "x-index": index } }));
    const request = requestTo(url);
    const responses = [await request.fetchResponse(), await request.fetchResponse(), await request.fetchResponse()];
    expect(responses.map((response) => response.header("x-index"))).toEqual(["0", "1", "2"]);
  });

  test("calls that alternate between two origins each reach their own", async () => {
    const servers = [await serve(() => ({ body: "a" })), await serve(() => ({ body: "b" }))];
    const requests = servers.map(({ url }) => requestTo(url).receiveText(200));
    const texts = await Promise.all([...requests, ...requests].map((request) => request.fetchValue()));
    expect(texts).toEqual(["a", "b", "a", "b"]);
  });

  test("a Location in UTF-8 is encoded once", async () => {
    const location = Buffer.from("/café").toString("latin1");
    const { url, seen } = await serve(({ index }) => (index ? {} : { status: 302, headers: { location } }));
    await requestTo(url).fetch();
    expect(seen[1].url).toBe("/caf%C3%A9");
  });

  test.each([
    ["expect", "100-continue"],
    ["keep-alive", "timeout=5"],
    ["upgrade", "websocket"],
    ["connection", "close"],
    ["connection", "keep-alive"],
    ["connection", "Upgrade, TE"],
    ["connection", "not a token"],
    ["te", "trailers"],
    ["te", "gzip"],
  ])("the request header %s: %s works, or is a usage error that is not retried", async (header, value) => {
    const { url, seen } = await serve(() => ({ body: "ok" }));
    const onRetry = vi.fn();
    const request = requestTo(url, { middleware: [retry({ onRetry })] })
      .put()
      .text("a")
      .header(header, value);
    const result = await request
      .receiveText(200)
      .fetchValue()
      .catch((error) => error);
    if (result === "ok") expect(seen).toHaveLength(1);
    else expect([result.code, result.message, seen]).toEqual(["usage", expect.stringContaining(header), []]);
    expect(onRetry).not.toHaveBeenCalled();
  });

  test.each(["a'b?c=d|e", "a|b;c=[1]?q={x}^`", "%7e%2F//x?%zz&&=", ".well-known/..a?x=/../"])(
    "the URL %s goes out as middleware saw it",
    async (reference) => {
      const { url, seen } = await serve();
      let saw = "";
      const watch = (request, next) => {
        saw = request.url;
        return next(request);
      };
      await requestTo(url)
        .url((base) => base.resolve(reference))
        .use({ name: "watch", handle: watch })
        .fetch();
      expect(url + seen[0].url).toBe(saw);
    },
  );

  test("a user and password that middleware put in the URL are not silently dropped", async () => {
    const { url, seen } = await serve();
    const handle = (request, next) => next({ ...request, url: request.url.replace("//", "//user:password@") });
    await failure(requestTo(url).use({ name: "login", handle }).fetch(), "network");
    expect(seen).toEqual([]);
  });
});
