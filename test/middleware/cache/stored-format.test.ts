import { readFileSync } from "node:fs";
import { apiKey, basic, bearer, HttpResponse, nextLink, paginate, RestClient } from "restface";
import { cache } from "restface/cache";
import { afterEach, describe, expect, test, vi } from "vitest";
import { collect, serve } from "../../support/server.js";
import { counting, fresh, pass, read } from "./support.js";

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

describe("a store that release 0.1.0 filled on 1 January 2026", () => {
  function reopen(...middleware) {
    vi.useFakeTimers({ toFake: ["Date"], now: Date.UTC(2026, 0, 1, 0, 0, 10) });
    const store = new Map(Object.entries(JSON.parse(readFileSync(new URL("format-1.json", import.meta.url), "utf8"))));
    const send = async (request) => {
      const reply = request.headers["if-none-match"] === '"v1"' ? { status: 304 } : { status: 200, body: "server" };
      return new HttpResponse(request, reply);
    };
    const config = { baseUrl: "https://api.test", transport: { send }, middleware: [cache({ store }), ...middleware] };
    return { store, client: new RestClient(config) };
  }

  test("responds with the stored status, headers and bytes", async () => {
    const { client } = reopen();
    const plain = await client.request("plain").fetchResponse();
    expect(await plain.text()).toBe("café");
    expect(Object.fromEntries(plain.headers)).toEqual({
      age: "10",
      "cache-control": "max-age=60",
      date: "Thu, 01 Jan 2026 00:00:00 GMT",
      "x-kept": "1",
    });
    expect([...(await client.request("bytes").fetchResponse()).body]).toEqual([0, 10, 255]);
    expect((await client.request("missing").fetchResponse()).status).toBe(404);
  });

  test("responds by credentials and by Vary", async () => {
    const { client } = reopen(bearer("token-1"));
    const me = client.request("me").headers({ "x-tenant-2": "b", "x-tenant": "a", "x-request-id": "2" });
    expect([await read(me), await read(me.use(bearer("token-2")))]).toEqual(["mine", "server"]);
    const greet = (language) => read(client.request("greeting").header("accept-language", language));
    expect([await greet("de"), await greet("en,fr"), await greet("it")]).toEqual(["de", "en, fr", "server"]);
  });

  test("responds under a key in the query", async () => {
    const { client } = reopen(apiKey({ in: "query", name: "k", value: "key-1" }));
    expect((await client.request("list").fetchResponse()).header("link")).toContain("k=key-1&page=2");
  });

  test("is revalidated into format 2 under the same key, and is invalidated", async () => {
    const { client, store } = reopen();
    const keys = [...store.keys()];
    pass(60);
    expect(await read(client.request("tagged"))).toBe("tagged");
    expect([...store.keys()]).toEqual(keys);
    expect([...store.values()].filter((text) => text.startsWith('{"version":2,'))).toHaveLength(1);
    await client.request("tagged").put().fetch();
    expect(await read(client.request("tagged"))).toBe("server");
  });
});

/** All that a reader of the store can make of it, with any base64 in it decoded. */
function legible(store) {
  const text = JSON.stringify([...store]);
  return text + text.match(/[\w+/]{16,}/g).map((run) => Buffer.from(run, "base64").toString("latin1"));
}

const secret = "hunter2hunter2";
test.each([
  ["a key in the query", apiKey({ in: "query", name: "k", value: secret })],
  ["a key in a header", apiKey({ in: "header", name: "x-k", value: secret })],
  ["a token", bearer(secret)],
  ["a password", basic("me", secret)],
])("%s that the server repeats does not reach the store, and is in the cached response", async (_, login) => {
  const headers = { ...fresh, link: `</?k=${secret}>; rel=next`, location: `/${secret}`, etag: `"${secret}"` };
  const { client, seen } = await serve(() => ({ headers, body: `${secret} ${btoa(secret)}` }));
  const store = new Map();
  const request = client({ middleware: [cache({ store }), login] }).request();
  const [live, cached] = [await request.fetchResponse(), await request.fetchResponse()];
  expect([seen.length, store.size]).toEqual([1, 2]);
  expect(legible(store)).not.toMatch(/hunter2|aHVudGVy/);
  expect(Object.fromEntries(cached.headers)).toMatchObject(headers);
  expect(await cached.text()).toBe(await live.text());
});

test("a cached link with a key in it leads to the next page", async () => {
  const { client, seen } = await serve(({ url }) => ({
    headers: url.includes("page") ? {} : { ...fresh, link: `<${url}&page=2>; rel="next"` },
    json: [url],
  }));
  const keyed = client({ middleware: [cache(), apiKey({ in: "query", name: "k", value: secret })] });
  const pages = paginate(keyed.request().receive().asJson(200), { items: (page) => page, next: nextLink() });
  expect(await collect(pages)).toEqual(await collect(pages));
  expect(seen.map(({ url }) => url.replace(secret, "KEY"))).toEqual(["/?k=KEY", "/?k=KEY&page=2", "/?k=KEY&page=2"]);
});

test.each([
  ["truncated", (text) => text.slice(0, -20)],
  ["changed", (text) => text.replace(/"sealed":"(.)/, (_, first) => `"sealed":"${first === "A" ? "B" : "A"}`)],
  ["of a later format", (text) => text.replace('"version":2', '"version":3')],
  ["null", () => "null"],
])("an entry that is %s is a miss, and is replaced", async (_, damage) => {
  const store = new Map();
  const request = (await counting()).client({ middleware: [cache({ store })] }).request();
  await read(request);
  for (const [key, text] of store) if (text.startsWith("{")) store.set(key, damage(text));
  expect([await read(request), await read(request)]).toEqual(["1", "1"]);
});

test("the cache needs no crypto global", async () => {
  vi.stubGlobal("crypto", undefined);
  const request = (await counting()).client({ middleware: [cache()] }).request();
  expect([await read(request), await read(request)]).toEqual(["0", "0"]);
});

test("a store that release 0.1.0 filled in format 2 opens with each variant", async () => {
  vi.useFakeTimers({ toFake: ["Date"], now: Date.UTC(2026, 0, 1, 0, 0, 10) });
  const store = new Map(Object.entries(JSON.parse(readFileSync(new URL("format-2.json", import.meta.url), "utf8"))));
  const middleware = [cache({ store }), bearer("token-1")];
  const client = new RestClient({ baseUrl: "https://api.test", transport: { send: expect.unreachable }, middleware });
  const greet = (language) => read(client.request("me").header("accept-language", language));
  expect([await greet("de"), await greet("en")]).toEqual(["café de", "café en"]);
});
