import { readFileSync } from "node:fs";
import { bearer, oauth2, RestError } from "restface";
import { describe, expect, test, vi } from "vitest";
import { fakeServer, pause, useFakeClock } from "../../../support/fake-clock.js";
import { failure } from "../../../support/server.js";

useFakeClock();

function memoryStore(record) {
  let last = Promise.resolve();
  const store = {
    record,
    get: vi.fn(async () => store.record),
    set: vi.fn(async (next) => Object.assign(store, { record: JSON.parse(JSON.stringify(next)) })),
    lock: vi.fn((work) => {
      const result = last.then(work);
      last = result.catch(() => {});
      return result;
    }),
  };
  return store;
}

/** An issuer that rotates refresh tokens. Each `worker` has middleware of its own, as a process would. */
function setUp(store, lifetime = 600) {
  const grants = [];
  const revoked = new Set();
  const server = fakeServer(({ url, body, headers }) => {
    if (!url.endsWith("/token"))
      return revoked.has(headers.authorization) ? { status: 401 } : { body: headers.authorization };
    const count = grants.push(new URLSearchParams(`${Buffer.from(body)}`).get("refresh_token") ?? "client");
    return { body: `access_token=a${count}&expires_in=${lifetime}&refresh_token=r${count}` };
  });
  const callWith = (auth) => (options) => server.client(auth).request().receiveText(200).fetchValue(options);
  const worker = (options) =>
    callWith(oauth2({ tokenUrl: "http://api.test/token", clientId: "id", store, ...options }));
  return { worker, callWith, grants, revoked };
}

async function run(...calls) {
  return (await Promise.all([Promise.all(calls), vi.runAllTimersAsync()]))[0];
}

test.each([
  [{ refreshToken: "r0" }, ["r0", "r1"]],
  [{ clientSecret: "s3cret" }, ["client", "client"]],
])(
  "with %j, workers make one token request for each renewal, and a later one makes none",
  async (options, expected) => {
    const { worker, grants } = setUp(memoryStore());
    const workers = [1, 2, 3, 4].map(() => worker(options));
    expect(await run(...workers.map((call) => call()))).toEqual(Array(4).fill("Bearer a1"));
    expect(await run(worker(options)())).toEqual(["Bearer a1"]);
    await vi.advanceTimersByTimeAsync(575_000);
    expect(await run(...workers.reverse().map((call) => call()))).toEqual(Array(4).fill("Bearer a2"));
    expect(grants).toEqual(expected);
  },
);

test("a token that lives for 2 s is shared too, and the store is left alone while it is good", async () => {
  const store = memoryStore();
  const { worker, grants } = setUp(store, 2);
  const [one, other] = [1, 2].map(() => worker({ refreshToken: "r0" }));
  await run(one());
  await run(other());
  store.get.mockClear();
  await run(one(), other());
  expect([grants, store.get.mock.calls, store.lock.mock.calls.length]).toEqual([["r0"], [], 1]);
});

test("a stored refresh token wins over the one in the options, which may be left out", async () => {
  for (const options of [{ refreshToken: "spent" }, {}, { clientSecret: "s3cret" }]) {
    const { worker, grants } = setUp(memoryStore({ version: 1, refreshToken: "stored" }));
    await run(worker(options)());
    expect(grants).toEqual(["stored"]);
  }
});

test("an empty store asks for a login, which a running process then finds", async () => {
  const store = memoryStore(null);
  const call = setUp(store).worker();
  expect((await failure(call(), "auth")).message).toContain("log in first");
  store.record = { version: 1, accessToken: "new" };
  expect(await run(call())).toEqual(["Bearer new"]);
});

test("a rejected token is not taken from the store again, and is renewed once for all", async () => {
  const { worker, grants, revoked } = setUp(memoryStore());
  const workers = [1, 2, 3].map(() => worker({ refreshToken: "r0" }));
  await run(...workers.map((call) => call()));
  revoked.add("Bearer a1");
  expect([await run(...workers.map((call) => call())), grants]).toEqual([Array(3).fill("Bearer a2"), ["r0", "r1"]]);
});

test("onRefreshToken hears only of its own process's rotation, after the store has it", async () => {
  const store = memoryStore();
  const heard = [];
  const options = { refreshToken: "r0", onRefreshToken: (token) => heard.push([token, store.record.refreshToken]) };
  const { worker } = setUp(store);
  await run(worker(options)(), worker(options)());
  expect(heard).toEqual([["r1", "r1"]]);
});

test("bearer runs one of its functions, and the lock is freed if that fails", async () => {
  const store = memoryStore();
  const issue = vi.fn(() => pause(50).then(() => "abc")).mockRejectedValueOnce(new Error("vault down"));
  const onError = vi.fn();
  const { callWith } = setUp(store);
  const [first, ...others] = [1, 2, 3].map(() => callWith(bearer(issue, { store, onError }))());
  const [, ...tokens] = await run(failure(first, "auth"), ...others);
  expect([tokens, issue.mock.calls.length, onError.mock.calls]).toEqual([["Bearer abc", "Bearer abc"], 2, []]);
});

test("a call that is aborted while it waits for the lock asks for no token, and does not keep the lock", async () => {
  const store = memoryStore();
  const { worker, grants } = setUp(store);
  const onError = vi.fn();
  const controller = new AbortController();
  setTimeout(() => controller.abort(), 100);
  await run(
    store.lock(() => pause(1000)),
    failure(worker({ refreshToken: "r0", onError })(controller), "aborted"),
  );
  expect([grants, onError.mock.calls, await store.lock(async () => "free")]).toEqual([[], [], "free"]);
});

describe.each([
  ["get", "fails", () => Promise.reject(new Error("connection lost"))],
  ["lock", "fails", () => Promise.reject(new Error("connection lost"))],
  ["get", "hangs", () => new Promise(() => {})],
  ["lock", "hangs", () => new Promise(() => {})],
])("while the store's %s %s", (method, _, fail) => {
  test("client credentials and a function get a token of their own, and onError hears of it", async () => {
    const store = Object.assign(memoryStore(), { [method]: fail });
    const onError = vi.fn();
    const { worker, callWith } = setUp(store);
    const calls = [worker({ clientSecret: "s3cret", onError }), callWith(bearer(() => "abc", { store, onError }))];
    expect(await run(...calls.map((call) => call()))).toEqual(["Bearer a1", "Bearer abc"]);
    expect([onError.mock.calls.length, store.record]).toEqual([2, undefined]);
  });

  test("a refresh token is not spent", async () => {
    const onError = vi.fn();
    const { worker, grants } = setUp(Object.assign(memoryStore(), { [method]: fail }));
    await run(failure(worker({ refreshToken: "r0", onError })(), "auth"));
    expect([grants, onError.mock.calls.length]).toEqual([[], 1]);
  });
});

test("a rotated refresh token that could not be written wins over the spent one in the store", async () => {
  const store = memoryStore({ version: 1, refreshToken: "r0" });
  store.set.mockRejectedValueOnce(new Error("connection lost"));
  const onError = vi.fn();
  const { worker, grants } = setUp(store);
  const call = worker({ onError });
  await run(call(), pause(600_000).then(call));
  expect([grants, store.record.refreshToken, onError.mock.calls.length]).toEqual([["r0", "r1"], "r2", 1]);
});

test.each([
  [async () => ({ accessToken: "a" }), "no token record with a version"],
  [async () => ({ version: 2 }), "version 2: upgrade restface"],
  [async () => ({ version: 1, expiresAt: "2031-01-01" }), "expiresAt is not a number"],
  [() => Promise.reject(new RestError("usage", "the vault is sealed")), "the vault is sealed"],
])("a store that cannot be read fails the call, and is not written to (%#)", async (get, words) => {
  const store = Object.assign(memoryStore(), { get });
  const { worker, grants } = setUp(store);
  expect((await failure(worker({ clientSecret: "s3cret" })(), "auth")).message).toContain(words);
  expect([grants, store.set.mock.calls]).toEqual([[], []]);
});

test.each([() => bearer("fixed", { store: memoryStore() }), () => bearer(() => "a", { store: new Map() })])(
  "a store that is of no use throws at once (%#)",
  (make) => failure(make, "usage"),
);

describe("version 1 of the record", () => {
  const released = JSON.parse(readFileSync(new URL("format-1.json", import.meta.url), "utf8"));

  test("is read whole", async () => {
    vi.setSystemTime(released.issuedAt);
    const store = memoryStore(released);
    const { client, seen } = fakeServer(() => ({ body: "access_token=new" }));
    const request = client(oauth2({ tokenUrl: "http://api.test/token", clientId: "id", store })).request("a");
    const [first] = await run(request.fetchResponse());
    expect([first.url, seen[0].headers.authorization]).toEqual(["http://eu.api.test/v2/a", "Bearer stored-access"]);
    const { worker, grants } = setUp(store);
    vi.setSystemTime(released.expiresAt);
    await run(worker()());
    expect(grants).toEqual(["stored-refresh"]);
  });

  test("is what is written", async () => {
    vi.setSystemTime(released.issuedAt);
    const { accessToken: token, expiresAt, baseUrl, refreshToken } = released;
    const store = memoryStore({ version: 1, refreshToken });
    await run(setUp(store).callWith(bearer(() => ({ token, expiresAt, baseUrl }), { store }))());
    expect(store.record).toEqual(released);
  });
});
