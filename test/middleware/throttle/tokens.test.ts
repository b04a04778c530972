import { bearer, oauth2, retry, sign, throttle } from "restface";
import { cache } from "restface/cache";
import { describe, expect, test, vi } from "vitest";
import { burst, fakeServer, mostWithin, pause, useFakeClock } from "../../support/fake-clock.js";
import { failure } from "../../support/server.js";

useFakeClock();

/** An API whose tokens last for 2 s. A token is the time at which it expires. */
function expiringApi(lifetime = 2000) {
  const issue = vi.fn(() => ({ token: `${Date.now() + lifetime}`, expiresAt: Date.now() + lifetime }));
  const server = fakeServer(({ url, headers }) => {
    if (url.endsWith("/token")) return { body: `access_token=${issue().token}&expires_in=${lifetime / 1000}` };
    return Number(headers.authorization.slice("Bearer ".length)) > Date.now() ? {} : { status: 401 };
  });
  return { ...server, issue, statuses: () => new Set(server.seen.map(({ status }) => status)) };
}

describe.each([
  ["auth, throttle", (auth, limits) => [auth, limits]],
  ["throttle, auth", (auth, limits) => [limits, auth]],
  ["auth, retry, cache, throttle", (auth, limits) => [auth, retry(), cache(), limits]],
  [
    "a wrapper of auth, throttle",
    (auth, limits) => [{ name: "auth", handle: (...all) => auth.handle(...all) }, limits],
  ],
])("listed as %s", (_, list) => {
  test.each([
    ["bearer", ({ issue }) => bearer(() => pause(300).then(issue))],
    ["oauth2", () => oauth2({ tokenUrl: "http://api.test/token", clientId: "a", clientSecret: "b" })],
  ])("60 calls leave a queue of 6 s in order, each with a good token from %s", async (_, auth) => {
    const api = expiringApi();
    const client = api.client(...list(auth(api), throttle({ limit: 10 })));
    const ids = [...Array(60).keys()];
    await Promise.all([...ids.map((id) => client.request(id).fetch()), vi.runAllTimersAsync()]);
    const calls = api.seen.filter(({ path }) => path !== "/token");
    expect([api.statuses(), calls.map(({ path }) => Number(path.slice(1)))]).toEqual([new Set([200]), ids]);
    const times = calls.map(({ at }) => at);
    expect([mostWithin(times, 1000), api.issue.mock.calls.length <= 6]).toEqual([10, true]);
  });
});

test.each([{ concurrency: 1 }, { limit: 2 }])("the login may go through the same throttle of %j", async (limits) => {
  const api = expiringApi(200);
  async function login() {
    await client.request("token").without("auth").fetch();
    return api.issue();
  }
  const client = api.client(bearer(login), throttle(limits));
  await burst(client.request(), 40);
  expect(api.statuses()).toEqual(new Set([200]));
});

test("a login that takes every permit until its token has expired does not loop for ever", async () => {
  const api = expiringApi(200);
  const login = () => client.request("token").without("auth").fetch().then(api.issue);
  const client = api.client(bearer(login), throttle({ limit: 1 }));
  expect(await burst(client.request(), 1)).toEqual([401]);
});

test("a token that was revoked meanwhile is not sent by the calls in the queue", async () => {
  const issue = vi.fn(() => `token-${issue.mock.calls.length}`);
  const { client, seen } = fakeServer(({ headers }) => (headers.authorization.endsWith("1") ? { status: 401 } : {}));
  await burst(client(bearer(issue), throttle({ limit: 1 })).request(), 5);
  expect([seen.map(({ status }) => status), issue.mock.calls.length]).toEqual([[401, 200, 200, 200, 200, 200], 2]);
});

test("a 401 drops the token that was sent, and not the one with which the call joined the queue", async () => {
  const issue = vi.fn(() => ({ token: `${issue.mock.calls.length}`, expiresAt: Date.now() + 1000 }));
  const { client, seen } = fakeServer(({ headers }) => (headers.authorization.endsWith("2") ? { status: 401 } : {}));
  const request = client(bearer(issue), throttle({ limit: 2, interval: 600 })).request();
  expect(await burst(request, 3)).toEqual([200, 200, 200]);
  expect(seen.map(({ headers }) => headers.authorization.at(-1))).toEqual(["1", "1", "2", "3"]);
});

test("a renewal that fails in the queue is an auth error, and frees the queue", async () => {
  const api = expiringApi();
  const issue = vi.fn(api.issue);
  const request = api.client(bearer(issue), throttle({ limit: 1, interval: 5000 })).request();
  const calls = [request.fetch(), failure(request.fetch(), "auth"), request.fetch()];
  await vi.advanceTimersByTimeAsync(100);
  issue.mockRejectedValueOnce(new Error("vault down"));
  await Promise.all([...calls, vi.runAllTimersAsync()]);
  expect(api.times()).toEqual([0, 5000]);
});

test("one tenant's slow issuer holds up no other tenant", async () => {
  const api = expiringApi();
  const shared = throttle({ limit: 1, interval: 3000 });
  const slow = vi.fn(() => pause(20_000).then(api.issue)).mockImplementationOnce(api.issue);
  const [a, b] = [slow, api.issue].map((issue) => api.client(bearer(issue), shared));
  await Promise.all([burst(a.request("a"), 2), pause(100).then(() => burst(b.request("b"), 2))]);
  expect([api.times("/a"), api.times("/b")]).toEqual([
    [0, 23_000],
    [3000, 6000],
  ]);
});

test.each([
  ["after", (signer, limits) => [limits, signer]],
  ["before", (signer, limits) => [signer, limits]],
])("a signature that is made %s the queue covers the token that is sent", async (_, list) => {
  const api = expiringApi();
  const signer = sign(({ headers }) => ({ headers: { signed: headers.authorization } }));
  await burst(api.client(bearer(api.issue), ...list(signer, throttle({ limit: 1 }))).request(), 4);
  expect(api.seen.filter(({ headers }) => headers.signed !== headers.authorization)).toEqual([]);
});

test("an Authorization that later middleware has set stays", async () => {
  const { client, seen } = fakeServer();
  const own = { name: "own", handle: (request, next) => next({ ...request, headers: { authorization: "own" } }) };
  await burst(client(bearer(expiringApi().issue), own, throttle({ limit: 1 })).request(), 4);
  expect(new Set(seen.map(({ headers }) => headers.authorization))).toEqual(new Set(["own"]));
});

test("a retry that is listed after auth does not send a token that expired in its wait", async () => {
  const { client, seen } = fakeServer((_, index) =>
    index ? {} : { status: 429, headers: { "ratelimit-reset": "7" } },
  );
  await burst(client(bearer(expiringApi().issue), retry()).request(), 1);
  expect(seen.map(({ headers }) => headers.authorization)).toEqual(["Bearer 2000", "Bearer 9010"]);
});
