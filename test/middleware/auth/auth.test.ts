import { createHmac } from "node:crypto";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { apiKey, basic, bearer, retry, sign, throttle } from "restface";
import { afterEach, describe, expect, test, vi } from "vitest";
import { failure, serve, serveInTurn } from "../../support/server.js";

afterEach(() => vi.useRealTimers());
const authorizations = (seen) => seen.map(({ headers }) => headers.authorization);
const numbered = (extra) => {
  const issue = vi.fn(async () => ({ token: `token-${issue.mock.calls.length}`, ...extra?.() }));
  return issue;
};

test.each([
  [bearer("abc"), "Bearer abc"],
  [bearer(() => "abc", { scheme: "Token" }), "Token abc"],
  [basic("test", "123£"), "Basic dGVzdDoxMjPCow=="],
])("a scheme is sent home and nowhere else (%#)", async (auth, expected) => {
  const foreign = await serve(() => ({ status: 401 }));
  const { client, seen } = await serveInTurn({ status: 302, headers: { location: foreign.url } });
  await client({ middleware: [auth] })
    .request()
    .fetch();
  expect(authorizations([...seen, ...foreign.seen])).toEqual([expected, undefined]);
});

test.each([
  () => bearer(undefined),
  () => bearer("a\nb"),
  () => basic("a:b", ""),
  () => apiKey({ in: "query", name: "k" }),
])("bad credentials throw at once (%#)", (make) => failure(make, "usage"));

describe("bearer with a function", () => {
  test("caches the token until shortly before it expires", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const { client, seen } = await serve();
    const request = client({
      middleware: [bearer(numbered(() => ({ expiresAt: new Date(Date.now() + 600_000) })))],
    }).request();
    for (const seconds of [0, 560, 20]) {
      vi.setSystemTime(Date.now() + seconds * 1000);
      await request.fetch();
    }
    expect(authorizations(seen)).toEqual(["Bearer token-1", "Bearer token-1", "Bearer token-2"]);
  });

  test("100 calls in flight cause one refresh, late 401s included", async () => {
    const { client } = await serve(({ headers, index }) =>
      headers.authorization === "Bearer token-2" ? {} : sleep(index * 2, { status: 401 }),
    );
    const issue = numbered();
    const request = client({ middleware: [bearer(issue)] }).request();
    const responses = await Promise.all(Array.from({ length: 100 }, () => request.fetchResponse()));
    expect([responses.filter(({ ok }) => ok).length, issue.mock.calls.length]).toEqual([100, 2]);
  });

  test("replays once, and never a stream", async () => {
    const { client, seen } = await serve(() => ({ status: 401 }));
    const request = client({ middleware: [bearer(numbered())] })
      .request()
      .post();
    expect((await request.text("a").fetchResponse()).status).toBe(401);
    expect((await request.stream(Readable.from(["b"])).fetchResponse()).status).toBe(401);
    expect(seen.map(({ text }) => text)).toEqual(["a", "a", "b"]);
  });

  test("may use its own client behind a throttle", async () => {
    const server = await serve(({ url, headers }) => ({ body: url === "/login" ? "abc" : headers.authorization }));
    const login = () => client.request("login").without("auth").receiveText(200).fetchValue();
    const client = server.client({ middleware: [throttle({ concurrency: 1 }), bearer(login)] });
    expect(await client.request().receiveText(200).fetchValue()).toBe("Bearer abc");
  });

  test("a token may bring its base URL, which redirects stay on", async () => {
    const instance = await serveInTurn({ status: 302, headers: { location: "b" } }, {});
    const home = await serve();
    const middleware = [bearer(numbered(() => ({ baseUrl: `${instance.url}/data/` })))];
    await home
      .client({ baseUrl: `${home.url}/v1/`, middleware })
      .request("a")
      .query({ q: 1 })
      .fetch();
    expect(instance.seen.map(({ url, headers }) => `${url} ${headers.authorization}`)).toEqual([
      "/data/a?q=1 Bearer token-1",
      "/data/b Bearer token-1",
    ]);
  });

  test.each([() => JSON.parse("{"), () => "", () => ({ token: "a", expiresAt: Date.now() / 1000 })])(
    "a failure is an auth error, and is not remembered (%#)",
    async (fail) => {
      const { client } = await serve();
      const request = client({ middleware: [bearer(vi.fn(() => "abc").mockImplementationOnce(fail))] }).request();
      await failure(request.fetch(), "auth");
      expect((await request.fetchResponse()).ok).toBe(true);
    },
  );

  test("one caller's abort does not take the token from the others", async () => {
    const { client, seen } = await serve();
    const request = client({ middleware: [bearer(() => sleep(100, "abc"))] }).request();
    await Promise.all([failure(request.fetch({ signal: AbortSignal.timeout(5) }), "aborted"), request.fetch()]);
    expect(authorizations(seen)).toEqual(["Bearer abc"]);
  });
});

describe("apiKey", () => {
  const value = "12:se/cret";
  test.each([
    ["header", "", "/%7Bk%7D?a=1", "/%7Bk%7D?a=1"],
    ["query", "", "/%7Bk%7D?a=1&k=12%3Ase%2Fcret", "/%7Bk%7D?a=1&k=***"],
    ["path", "/bot{k}", "/bot12:se%2Fcret/%7Bk%7D?a=1", "/***/%7Bk%7D?a=1"],
  ])("goes in the %s, is masked, stays home, and can be removed by name", async (where, path, sent, shown) => {
    const foreign = await serve();
    const { client, seen, url } = await serveInTurn({}, { status: 302, headers: { location: foreign.url } }, {});
    const request = client({ baseUrl: url + path, middleware: [apiKey({ in: where, name: "k", value })] })
      .request("{k}")
      .query({ a: 1 });
    expect((await request.fetchResponse()).url).toBe(url + shown);
    expect([seen[0].url, seen[0].headers.k]).toEqual([sent, where === "header" ? value : undefined]);
    await request.fetch();
    await request.without("api-key:k").fetch();
    expect(JSON.stringify([foreign.seen[0], seen[2]])).not.toContain("cret");
  });

  test("a path key needs its placeholder", async () => {
    const { client } = await serve();
    const error = await failure(
      client({ middleware: [apiKey({ in: "path", name: "k", value: () => value })] })
        .request()
        .fetch(),
      "usage",
    );
    expect(error.message).toContain("{k}");
  });
});

test("a server verifies the HMAC of each attempt, although signing is listed first", async () => {
  const hmac = (parts, body) => createHmac("sha256", "key").update(parts.join("\n")).update(body).digest("hex");
  const { client, seen, url } = await serve(({ method, url: path, headers, body, index }) => {
    const expected = hmac([method, url + path, headers.authorization, headers["content-type"], index], body);
    return { status: headers["x-signature"] !== expected ? 403 : index ? 200 : 503 };
  });
  let count = 0;
  const signer = sign(({ method, url: target, headers, body }) => ({
    headers: { "X-Signature": hmac([method, target, headers.authorization, headers["content-type"], count++], body) },
  }));
  const request = client({
    middleware: [signer, retry({ delay: 0 }), bearer("abc"), apiKey({ in: "query", name: "k", value: "v" })],
  }).request("é");
  expect(
    (
      await request
        .put()
        .multipart({ file: new Blob(["é"]) })
        .fetchResponse()
    ).status,
  ).toBe(200);
  expect(seen).toHaveLength(2);
  await failure(request.use(sign(() => ({ "x-signature": "misplaced" }))).fetch(), "usage");
});
