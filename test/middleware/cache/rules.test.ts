import { gzipSync } from "node:zlib";
import { apiKey, HttpResponse, RestClient, retry } from "restface";
import { cache } from "restface/cache";
import { afterEach, describe, expect, test, vi } from "vitest";
import { failure, serve, serveInTurn } from "../../support/server.js";
import { counting, fresh, pass, read } from "./support.js";

afterEach(() => vi.useRealTimers());
const cached = ({ client }, ...more) => client({ middleware: [cache(), ...more] }).request();
const inSeconds = (seconds) => new Date(Date.now() + seconds * 1000).toUTCString();
const control = (directives) => ({ "cache-control": directives });

test.each([
  [200, { expires: "Thursday, 18-Aug-50 02:01:18 GMT" }, true],
  [200, { expires: "Thu Aug  8 02:01:18 2050" }, true],
  [200, { expires: "Thu, 18 Aug 2050 02:01:18 UTC" }, false],
  [200, { expires: "2050" }, false],
  [200, { ...fresh, age: "61" }, false],
  [200, { ...fresh, age: "7200.0" }, true],
  [200, control('max-age="60"'), true],
  [200, control("private; max-age=60"), true],
  [200, control("max-age=60; no-store"), false],
  [200, control('note="a, max-age=60, b"'), false],
  [200, control('max-age=60, no-cache="a, b"'), false],
  [200, control("max-age=60, no-store, must-understand"), true],
  [200, { pragma: "no-cache", expires: "Thu, 18 Aug 2050 02:01:18 GMT" }, false],
  [599, control("max-age=60, no-store, must-understand"), false],
  [400, fresh, true],
  [503, fresh, true],
  [206, fresh, false],
  [404, { "last-modified": "Mon, 01 Jan 2024 00:00:00 GMT" }, true],
  [403, { "last-modified": "Mon, 01 Jan 2024 00:00:00 GMT" }, false],
])("a %i with %j is used again: %s", async (status, headers, isUsed) => {
  const server = await serveInTurn({ status, headers });
  const request = cached(server);
  await request.fetchResponse();
  expect([(await request.fetchResponse()).status, server.seen.length]).toEqual([status, isUsed ? 1 : 2]);
});

test("a hit has the headers of the first response, but those of the connection, and an Age", async () => {
  const headers = { ...fresh, "content-encoding": "gzip", connection: "keep-alive, x-hop", "x-hop": "1", age: "5" };
  pass(0);
  const request = cached(await serveInTurn({ headers, body: gzipSync("é") }));
  const live = Object.fromEntries((await request.fetchResponse()).headers);
  pass(10);
  const hit = await request.fetchResponse();
  const ofConnection = { connection: undefined, "x-hop": undefined, "transfer-encoding": undefined };
  expect(Object.fromEntries(hit.headers)).toEqual({ ...live, ...ofConnection, age: "15" });
  expect(await hit.text()).toBe("é");
});

describe.each([-86_400, 86_400])("with a server whose clock is %i seconds off", (offset) => {
  test.each([
    ["max-age", () => fresh],
    ["Expires", () => ({ expires: inSeconds(offset + 60) })],
    ["Last-Modified", () => ({ "last-modified": inSeconds(offset - 600) })],
  ])("%s gives the lifetime that it means", async (_, headers) => {
    pass(0);
    const request = cached(await counting({ ...headers(), date: inSeconds(offset) }));
    await read(request);
    pass(55);
    expect(await read(request)).toBe("0");
    pass(10);
    expect(await read(request)).toBe("1");
  });

  test("a 304 without a Date is read by that clock too", async () => {
    pass(0);
    const server = await serve(({ index }, res) => {
      res.sendDate = false;
      const headers = { etag: '"v1"', expires: inSeconds(offset + 60) };
      return index ? { status: 304, headers } : { headers: { ...headers, date: inSeconds(offset) } };
    });
    const request = cached(server);
    const counts = [];
    for (const seconds of [0, 100, 55, 10]) {
      pass(seconds);
      await read(request);
      counts.push(server.seen.length);
    }
    expect(counts).toEqual([1, 2, 2, 3]);
  });
});

test("setting our clock back keeps nothing fresh", async () => {
  const request = cached(await counting());
  await read(request);
  pass(-3600);
  expect(await read(request)).toBe("1");
});

test.each([
  ["accept-language", "en-GB, de;q=0.5", "EN-gb;q=1.0 ,de; q=0.50", true],
  ["accept-language", "en, de", "de, en", false],
  ["accept", "text/csv, */*", "Text/CSV,*/*", true],
  ["accept", 'a/b; v="1, 2"', 'a/b; v="1,2"', false],
  ["accept", "a/b;v=X", "a/b;v=x", false],
  ["x-ignored", "1", "2", false],
])("under Vary: %s, a response to %s serves %s: %s", async (name, first, second, isServed) => {
  const { client } = await counting({ ...fresh, vary: name.toUpperCase() });
  const request = client({ middleware: [cache({ ignoreHeaders: ["x-ignored"] })] }).request();
  await read(request.header(name, first));
  expect(await read(request.header(name, second))).toBe(isServed ? "0" : "1");
});

test("a 304 for another ETag does not confirm the stored body", async () => {
  const server = await serveInTurn(
    { headers: { etag: '"v1"' }, body: "old" },
    { status: 304, headers: { etag: '"v2"' } },
    { headers: { etag: '"v2"' }, body: "new" },
  );
  const request = cached(server);
  expect([await read(request), await read(request)]).toEqual(["old", "new"]);
  expect(server.seen.map(({ headers }) => headers["if-none-match"])).toEqual([undefined, '"v1"', undefined]);
});

test("a change invalidates its Location under the API key in the query too", async () => {
  const { client } = await counting({ ...fresh, location: "/todos/1" });
  const keyed = client({ middleware: [cache(), apiKey({ in: "query", name: "k", value: "a-long-key" })] });
  await read(keyed.request("todos", 1));
  await keyed.request("todos").post().fetch();
  expect(await read(keyed.request("todos", 1))).toBe("2");
});

test.each([
  [{ decompress: false }, "0101"],
  [{ init: { credentials: "omit" } }, "0101"],
  [{ init: { cache: "no-store" } }, "0123"],
  [{ init: { cache: "reload" } }, "0112"],
])("a plain request and one with %j, in turn, get %s", async (setting, expected) => {
  let count = 0;
  const send = async (request) => new HttpResponse(request, { status: 200, headers: fresh, body: `${count++}` });
  const plain = new RestClient({ baseUrl: "http://api.test", transport: { send }, middleware: [cache()] }).request();
  const other = plain.use({ name: "setting", handle: (request, next) => next({ ...request, ...setting }) });
  expect([await read(plain), await read(other), await read(plain), await read(other)].join("")).toBe(expected);
});

describe("stale-while-revalidate", () => {
  const headers = control("max-age=10, stale-while-revalidate=20");

  test("responds with the stale response, and revalidates it once for all callers", async () => {
    const server = await counting(headers);
    const request = cached(server);
    await read(request);
    pass(15);
    const controller = new AbortController();
    expect(await Promise.all([read(request, { signal: controller.signal }), read(request)])).toEqual(["0", "0"]);
    controller.abort();
    await vi.waitUntil(async () => (await read(request)) === "1", 9000);
    expect(server.seen).toHaveLength(2);
  });

  test.each([
    ["past its window", headers, 31, {}],
    ["with must-revalidate", control("max-age=10, stale-while-revalidate=20, must-revalidate"), 15, {}],
    ["for a request with max-age", headers, 15, control("max-age=100")],
  ])("does not apply %s", async (_, given, seconds, asked) => {
    const request = cached(await counting(given));
    await read(request);
    pass(seconds);
    expect(await read(request.headers(asked))).toBe("1");
  });

  test("outlives a revalidation that fails", async () => {
    const server = await serveInTurn({ headers, body: "stale" }, (_, res) => void res.destroy(), { status: 503 });
    const request = cached(server);
    await read(request);
    pass(15);
    await vi.waitUntil(async () => (await read(request)) !== "stale" || server.seen.length > 3, 9000);
    expect(await read(request)).toBe("stale");
  });
});

describe("stale-if-error", () => {
  const stored = { headers: control("max-age=10, stale-if-error=20"), body: "stale" };

  test.each([
    ["a 503 that may be stored", { status: 503, headers: fresh }],
    ["a dropped connection", (_, res) => void res.destroy()],
    ["a timeout", () => undefined],
  ])("stands in for %s, within its window", async (_, fault) => {
    const request = cached(await serveInTurn(stored, fault));
    await read(request);
    pass(15);
    const hasty = request.timeout(300);
    expect([await read(hasty), await read(hasty)]).toEqual(["stale", "stale"]);
    pass(20);
    await expect(read(hasty)).rejects.toThrow();
  });

  test.each([
    [404, stored, {}, 404],
    [503, { headers: control("max-age=10") }, {}, 503],
    [503, { headers: control("max-age=10") }, control("stale-if-error=20"), 200],
    [503, { headers: control("max-age=10, stale-if-error=20, must-revalidate") }, {}, 503],
    [503, stored, control("no-cache"), 503],
  ])("a %i after %j, to a request with %j, arrives as %i", async (status, first, asked, expected) => {
    const request = cached(await serveInTurn(first, { status }));
    await read(request);
    pass(15);
    expect((await request.headers(asked).fetchResponse()).status).toBe(expected);
  });

  test("does not stand in for a body that is too large", async () => {
    const { client } = await serveInTurn(stored, { body: "x".repeat(100) });
    const request = client({ maxBodyBytes: 10, middleware: [cache()] }).request();
    await read(request);
    pass(15);
    await failure(read(request), "limit");
  });
});

describe("a retry reaches the server", () => {
  const failing = { status: 503, headers: { ...fresh, etag: '"e"' } };

  test("after a 503 that was just stored", async () => {
    const server = await serveInTurn(failing, failing, { body: "ok" });
    expect(await read(cached(server, retry({ delay: 0 })))).toBe("ok");
    expect(server.seen.map(({ headers }) => headers["if-none-match"])).toEqual([undefined, undefined, undefined]);
  });

  test("after a 503 that an earlier call stored, which it replaces", async () => {
    const server = await serveInTurn(failing, { headers: fresh, body: "ok" });
    const request = cached(server);
    await request.fetchResponse();
    expect([await read(request.use(retry({ delay: 0 }))), await read(request)]).toEqual(["ok", "ok"]);
    expect(server.seen).toHaveLength(2);
  });

  test("after a fresh 200 that its policy does not accept", async () => {
    const when = async ({ response }) => (await response.text()) !== "2";
    expect(await read(cached(await counting(), retry({ delay: 0, when })))).toBe("2");
  });

  test("while the hops of a redirect are no retries", async () => {
    const server = await serveInTurn({ status: 301, headers: { ...fresh, location: "/b" } }, { headers: fresh });
    const request = cached(server, retry());
    await read(request);
    await read(request);
    expect(server.seen).toHaveLength(2);
  });
});
