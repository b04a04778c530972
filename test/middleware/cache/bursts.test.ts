import { apiKey, bearer, sign, throttle } from "restface";
import { cache } from "restface/cache";
import { afterEach, describe, expect, test, vi } from "vitest";
import { failure, serve } from "../../support/server.js";
import { transports } from "../../support/transports.js";
import { counting, fresh, holding, pass, read, settle } from "./support.js";

afterEach(() => vi.useRealTimers());
const times = (count, call) => Promise.all(Array.from({ length: count }, (_, index) => call(index)));

describe.each(transports)("on %s", (_, transport) => {
  const cached = ({ client }, ...more) => client({ transport: transport(), middleware: [cache(), ...more] }).request();

  test("100 equal GETs reach the server once, whatever their timeouts", async () => {
    const server = await counting();
    const request = cached(server);
    expect(new Set(await times(100, (index) => read(request.timeout(20_000 + index))))).toEqual(new Set(["0"]));
    expect(server.seen).toHaveLength(1);
  });

  test("the first caller's abort leaves the request to the others", async () => {
    const server = await holding();
    const request = cached(server);
    const controller = new AbortController();
    const first = failure(read(request, { signal: controller.signal }), "aborted");
    const others = times(5, () => read(request));
    await server.reached();
    controller.abort();
    await first;
    server.release();
    expect([(await others).join(""), server.seen.length]).toEqual(["00000", 1]);
  });

  test.each([0, 3])("the timeout of caller %i is its own", async (hasty) => {
    const server = await holding();
    const request = cached(server);
    const calls = [0, 1, 2, 3].map((index) => read(index === hasty ? request.timeout(20) : request));
    expect((await failure(calls.splice(hasty, 1)[0], "timeout")).message).toContain("timeout of 20 ms");
    server.release();
    expect([(await Promise.all(calls)).join(""), server.seen.length]).toEqual(["000", 1]);
  });

  test("a caller that joins a request with a shorter timeout outlasts it", async () => {
    const server = await holding();
    const request = cached(server);
    const first = failure(read(request.timeout(1000)), "timeout");
    await server.reached();
    expect(await times(3, () => read(request))).toEqual(["1", "1", "1"]);
    await first;
  });

  test("when every caller has aborted, so is the request", async () => {
    const closed = vi.fn();
    const server = await serve((_request, res) => void res.on("close", closed));
    const request = cached(server);
    const controller = new AbortController();
    const calls = times(3, () => failure(read(request, { signal: controller.signal }), "aborted"));
    await vi.waitUntil(() => server.seen.length, 20_000);
    controller.abort();
    await calls;
    await vi.waitUntil(() => closed.mock.calls.length, 20_000);
  });
});

const cached = ({ client }, ...more) => client({ middleware: [cache(), ...more] }).request();

test("callers of a silent server all time out on the one request", async () => {
  const server = await holding();
  const request = cached(server).timeout(200);
  await times(20, () => failure(read(request), "timeout"));
  expect(server.seen.length).toBeLessThanOrEqual(1);
});

test("a wait in throttle does not count towards the timeout", async () => {
  const request = cached(await counting(), throttle({ limit: 1, interval: 1500 })).timeout(1000);
  expect(await times(4, (index) => read(request.query({ page: index % 2 })))).toEqual(["0", "1", "0", "1"]);
});

test.each([
  ["a token", (user) => bearer(user), 2],
  ["a key in the query", (user) => apiKey({ in: "query", name: "k", value: user }), 2],
  ["a signature below the cache", (user) => sign(() => ({ headers: { authorization: user } })), 10],
])("callers with %s each get their own user's response", async (_, login, requests) => {
  const server = await serve(({ url, headers }) => ({ headers: fresh, body: `${url} ${headers.authorization}` }));
  const request = cached(server);
  await times(10, async (index) => {
    const user = `user-${index % 2}`;
    expect(await read(request.use(login(user)))).toContain(user);
  });
  expect(server.seen).toHaveLength(requests);
});

test.each([{}, { "cache-control": "no-store" }, { ...fresh, vary: "*" }, { ...fresh, vary: "x-request-id" }])(
  "a response with %j is not shared",
  async (headers) => {
    const request = cached(await counting(headers));
    expect(new Set(await times(10, (index) => read(request.header("x-request-id", index)))).size).toBe(10);
  },
);

test("once a response could not be shared, callers of its URL no longer wait for each other", async () => {
  const server = await serve(async ({ index }) => {
    if (index > 0) await vi.waitUntil(() => server.seen.length === 4, 20_000);
    return { body: `${index}` };
  });
  const request = cached(server);
  await read(request);
  expect((await times(3, () => read(request))).sort()).toEqual(["1", "2", "3"]);
});

test("the first caller's failure is not the others'", async () => {
  const server = await serve(({ index }, res) => (index ? { headers: fresh, body: "ok" } : void res.destroy()));
  const request = cached(server);
  const [, ...others] = await Promise.all([failure(read(request), "network"), read(request), read(request)]);
  expect(others).toEqual(["ok", "ok"]);
});

test("each caller has bytes of its own, and only the first has the cookie", async () => {
  const request = cached(await counting({ ...fresh, "set-cookie": "a=1" }));
  const responses = await times(3, () => request.fetchResponse());
  expect(responses.map((response) => response.header("set-cookie"))).toEqual(["a=1", undefined, undefined]);
  responses[0].body.fill(65);
  responses[1].body.fill(66);
  expect([await responses[2].text(), await read(request)]).toEqual(["0", "0"]);
});

test("a stale response is revalidated once for a burst", async () => {
  const headers = { "cache-control": "max-age=0", etag: '"v1"' };
  const server = await serve(({ index }) => (index ? { status: 304, headers } : { headers, body: "stored" }));
  const request = cached(server);
  await read(request);
  expect(new Set(await times(50, () => read(request)))).toEqual(new Set(["stored"]));
  expect(server.seen).toHaveLength(2);
});

test("a response that needs validation does not serve callers who came after it was asked for", async () => {
  const server = await holding(({ index }) => ({
    headers: { "cache-control": "no-cache", etag: `"${index}"` },
    body: `${index}`,
  }));
  const request = cached(server);
  const first = read(request);
  await server.reached();
  const later = times(3, () => read(request));
  await settle();
  server.release();
  expect([await first, ...(await later)]).toEqual(["0", "1", "1", "1"]);
});

test("a GET after a change does not join a request from before it, whose response is not served later", async () => {
  const server = await holding();
  const request = cached(server);
  const before = read(request);
  await server.reached();
  await request.put().fetch();
  expect(await read(request)).toBe("2");
  server.release();
  expect([await before, await read(request)]).toEqual(["0", "2"]);
});

test("a slow response does not replace one that was asked for later", async () => {
  const server = await holding();
  const request = cached(server);
  const slow = read(request);
  await server.reached();
  pass(1);
  expect(await read(request.header("cache-control", "no-cache"))).toBe("1");
  server.release();
  expect([await slow, await read(request)]).toEqual(["0", "1"]);
});

test("variants that arrive together are all kept", async () => {
  const server = await counting({ ...fresh, vary: "accept-language" });
  const request = cached(server);
  const both = () => Promise.all(["de", "en"].map((language) => read(request.header("accept-language", language))));
  expect(await both()).toEqual(await both());
});

test("a burst on a failing server is served what stale-if-error allows, after one request", async () => {
  const headers = { "cache-control": "max-age=1, stale-if-error=60" };
  const server = await serve(({ index }) => (index ? { status: 503 } : { headers, body: "stale" }));
  const request = cached(server);
  await read(request);
  pass(2);
  expect([new Set(await times(20, () => read(request))), server.seen.length]).toEqual([new Set(["stale"]), 2]);
});

test.each([
  ["timed out", (request) => failure(read(request.timeout(20)), "timeout")],
  ["been aborted", (request) => failure(read(request, { signal: AbortSignal.timeout(20) }), "aborted")],
])("once a caller of a request with no response has %s, newcomers send their own", async (_, giveUp) => {
  const server = await holding();
  const request = cached(server).timeout(Infinity);
  const first = read(request);
  await server.reached();
  await giveUp(request);
  expect(await times(3, () => read(request))).toEqual(["1", "1", "1"]);
  server.release();
  expect(await first).toBe("0");
});
