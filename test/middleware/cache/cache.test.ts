import { gzipSync } from "node:zlib";
import Keyv from "keyv";
import { apiKey, bearer, sign } from "restface";
import { cache, memoryStore } from "restface/cache";
import { cookies } from "restface/cookies";
import { CookieJar } from "tough-cookie";
import { afterEach, expect, test, vi } from "vitest";
import { serve, serveInTurn } from "../../support/server.js";

afterEach(() => vi.useRealTimers());
const fresh = { "cache-control": "max-age=60" };
const counting = (headers = fresh) => serve(({ index }) => ({ headers, body: `${index}` }));
const read = (request) => request.receiveText(200).fetchValue();
async function readAll(...requests) {
  let bodies = "";
  for (const request of requests) bodies += await read(request);
  return bodies;
}

test.each([
  ["max-age=60", "00"],
  ["private, Max-Age=60, must-revalidate", "00"],
  ["no-store, max-age=60", "01"],
  ["no-cache, max-age=60", "01"],
  ["s-maxage=60", "01"],
])("Cache-Control: %s gives %s", async (directives, expected) => {
  const request = (await counting({ "cache-control": directives })).client({ middleware: [cache()] }).request();
  expect(await readAll(request, request)).toBe(expected);
});

test.each([
  ["etag", '"v1"', "if-none-match"],
  ["last-modified", "Mon, 01 Jan 2024 00:00:00 GMT", "if-modified-since"],
])("a stale response is revalidated by %s, and the 304 arrives as the stored 200", async (name, value, condition) => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const { client, seen } = await serveInTurn(
    { headers: { ...fresh, [name]: value, "content-encoding": "gzip", "set-cookie": "old=1" }, body: gzipSync("é") },
    { status: 304, headers: { "x-new": "1", "set-cookie": "new=1" } },
  );
  const request = client({ middleware: [cache()] }).request();
  await request.fetch();
  vi.setSystemTime(Date.now() + 61_000);
  const [response, outcome] = await request.receiveText(200).fetch();
  expect([outcome.value, response.header("x-new"), response.header("set-cookie")]).toEqual(["é", "1", "new=1"]);
  expect((await request.fetchResponse()).header("set-cookie")).toBeUndefined();
  expect(seen.map(({ headers }) => headers[condition])).toEqual([undefined, value]);
});

test("a request's own directives and conditions are obeyed", async () => {
  const request = (await counting()).client({ middleware: [cache()] }).request();
  expect((await request.header("cache-control", "only-if-cached").fetchResponse()).status).toBe(504);
  expect(
    await readAll(
      request,
      request.header("cache-control", "No-Cache"),
      request.header("if-none-match", '"a"'),
      request,
    ),
  ).toBe("0121");
});

test("Vary keeps variants side by side, and * is never a hit", async () => {
  const request = (await counting({ ...fresh, vary: "Accept-Language" })).client({ middleware: [cache()] }).request();
  const [de, en] = ["de", "en"].map((language) => request.header("accept-language", language));
  expect(await readAll(de, en, de, en.header("user-agent", "other"), request)).toBe("01012");
  const any = (await counting({ ...fresh, vary: "*" })).client({ middleware: [cache()] }).request();
  expect(await readAll(any, any)).toBe("01");
});

test("an unsafe method invalidates its URL and its Location for every user, unless it fails", async () => {
  const { client } = await serve(({ index, method }) => ({
    status: method === "DELETE" ? 403 : 200,
    headers: { ...fresh, location: "/b" },
    body: `${index}`,
  }));
  const shared = cache();
  const [a, b] = ["a", "b"].map((path) => client({ middleware: [shared, bearer("reader")] }).request(path));
  await readAll(a, b);
  await a.delete().fetch();
  expect(await readAll(a, b)).toBe("01");
  await a.use(bearer("writer")).put().fetch();
  expect(await readAll(a, b)).toBe("45");
});

const withCookie = (user) => {
  const jar = new CookieJar();
  jar.setCookieSync(`id=${user}`, "http://127.0.0.1");
  return cookies(jar);
};
test.each([
  ["bearer", (user) => bearer(user)],
  ["a header key", (user) => apiKey({ in: "header", name: "x-anything", value: user })],
  ["a query key", (user) => apiKey({ in: "query", name: "k", value: user })],
  ["cookies", withCookie],
  ["a signature", (user) => sign(() => ({ headers: { "x-signature": user } }))],
])("with %s, one user's response never serves another, in either order", async (_, login) => {
  for (const order of [(list) => list, (list) => list.reverse()]) {
    const { client } = await counting({ "cache-control": "public, max-age=60" });
    const map = new Map();
    const shared = cache({ store: new Keyv({ store: map }) });
    const [first, second] = ["user-one", "user-two"].map((user) =>
      client({ middleware: order([shared, login(user)]) }).request(),
    );
    expect(await readAll(first, second, client({ middleware: [shared] }).request())).toBe("012");
    expect(JSON.stringify([...map])).not.toContain("user-");
  }
});

test("headers that say nothing of the user do not prevent a hit", async () => {
  const request = (await counting()).client({ middleware: [cache({ ignoreHeaders: ["X-Time"] })] }).request();
  const stamped = request.headers({ "x-time": Math.random, "x-request-id": Math.random });
  expect(await readAll(stamped, stamped)).toBe("00");
});

test("two caches share a Keyv store", async () => {
  const { client } = await counting();
  const map = new Map();
  const requests = [1, 2].map(() => client({ middleware: [cache({ store: new Keyv({ store: map }) })] }).request());
  expect(await readAll(...requests)).toBe("00");
});

test("the memory store is bounded in bytes, and drops the least recently used", async () => {
  const { client, seen } = await serve(() => ({ headers: fresh, body: "x".repeat(30_000) }));
  const cached = client({ middleware: [cache({ store: memoryStore({ maxBytes: 100_000 }) })] });
  await readAll(...[..."abacab"].map((path) => cached.request(path)));
  expect(seen.map(({ url }) => url)).toEqual(["/a", "/b", "/c", "/b"]);
});

test("a store that fails is reported, and the call goes on", async () => {
  const down = () => Promise.reject(new Error("down"));
  const onError = vi.fn();
  const request = (await counting())
    .client({ middleware: [cache({ store: { get: down, set: down, delete: down }, onError })] })
    .request();
  expect(await readAll(request, request.put())).toBe("01");
  expect(onError).toHaveBeenCalledTimes(2);
});

test.each([
  [1, "stored"],
  [2, "0"],
])("an entry of format %i reads as %s", async (version, expected) => {
  const policy = {
    v: 1,
    t: Date.now(),
    sh: false,
    ch: 0.1,
    imm: 86400000,
    icc: false,
    st: 200,
    resh: fresh,
    rescc: { "max-age": "60" },
    m: "GET",
    u: "/",
    a: true,
    reqh: null,
    reqcc: {},
  };
  const { client, url } = await counting();
  const key = async (text) =>
    `restface:${Buffer.from(await crypto.subtle.digest("SHA-256", Buffer.from(text))).toString("base64")}`;
  const store = new Map([
    [await key(`${url}/`), "g"],
    [
      await key(`g ["${url}/",[["authorization","Bearer a"]]]`),
      JSON.stringify({ version, variants: [{ policy, body: btoa("stored") }] }),
    ],
  ]);
  expect(await read(client({ middleware: [cache({ store }), bearer("a")] }).request())).toBe(expected);
});
