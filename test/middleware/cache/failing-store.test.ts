import { EventEmitter } from "node:events";
import Keyv from "keyv";
import { HttpResponse, RestClient } from "restface";
import { cache } from "restface/cache";
import { afterEach, describe, expect, test, vi } from "vitest";
import { counting, fresh, pass, read, settle } from "./support.js";

afterEach(() => vi.useRealTimers());

/** A Keyv on an adapter that, for each of `failing`, does what `fail` does in place of its work. */
function breakable(fail) {
  const map = new Map();
  const adapter = Object.assign(new EventEmitter(), { clear() {} });
  const state = { failing: [], asked: 0, map };
  for (const operation of ["get", "set", "delete"]) {
    adapter[operation] = async (key, value) => {
      state.asked++;
      return state.failing.includes(operation) ? fail(adapter) : map[operation](key, value);
    };
  }
  return Object.assign(state, { store: new Keyv(adapter) });
}

const everything = ["get", "set", "delete"];
const hang = () => new Promise(() => {});
const reject = () => Promise.reject(new Error("down"));
const emit = (adapter) => void adapter.emit("error", new Error("down"));

describe.each([
  ["hangs", hang],
  ["throws", reject],
  ["reports by an event", emit],
])("a store that %s", (_, fail) => {
  async function setUp() {
    pass(0);
    const state = breakable(fail);
    const onError = vi.fn();
    const server = await counting();
    const open = (store) => server.client({ middleware: [cache({ store, onError, storeTimeout: 20 })] }).request();
    return { state, onError, server, open, request: open(state.store) };
  }

  test("is reported once for a GET and once for a POST, which get the server's response", async () => {
    const { state, onError, request } = await setUp();
    state.failing = everything;
    expect([await read(request), await read(request.post())]).toEqual(["0", "1"]);
    expect(onError).toHaveBeenCalledTimes(2);
  });

  test("is left alone for a while, and then used again", async () => {
    const { state, request } = await setUp();
    state.failing = everything;
    // Otherwise Keyv passes a read that throws off as a miss.
    state.store.throwOnErrors = true;
    for (let index = 0; index < 20; index++) await read(request);
    expect(state.asked).toBeLessThan(7);
    state.failing = [];
    pass(3);
    expect([await read(request), await read(request)]).toEqual(["20", "20"]);
  });

  test("still lets a burst be one request", async () => {
    const { state, request } = await setUp();
    state.failing = everything;
    expect(new Set(await Promise.all(Array.from({ length: 30 }, () => read(request))))).toEqual(new Set(["0"]));
  });

  test("on an invalidation does not serve the outdated entry through any cache", async () => {
    const { state, request, open } = await setUp();
    await read(request);
    state.failing = ["delete"];
    await request.put().fetch();
    expect(await read(open(state.store))).toBe("2");
    state.failing = [];
    pass(3);
    expect([await read(request), await read(request)]).toEqual(["3", "3"]);
  });

  test("gets the invalidation that it missed with a later call, for other processes to see", async () => {
    const { state, request, open } = await setUp();
    await read(request);
    state.failing = everything;
    await request.put().fetch();
    state.failing = [];
    await read(request.query({ other: 1 }));
    expect(await read(open(new Keyv({ store: state.map })))).toBe("3");
  });

  test("on writes alone still serves what it has, and takes invalidations", async () => {
    const { state, onError, request, open } = await setUp();
    await read(request);
    state.failing = ["set"];
    for (let page = 0; page < 5; page++) await read(request.query({ page }));
    expect(onError).toHaveBeenCalled();
    expect(await read(request)).toBe("0");
    await request.put().fetch();
    expect(await read(open(new Keyv({ store: state.map })))).toBe("7");
  });
});

test("a call waits for the store for only a part of its own timeout", async () => {
  const onError = vi.fn();
  const store = { get: hang, set: hang, delete: hang };
  const { client } = await counting();
  const request = client({ middleware: [cache({ store, onError, storeTimeout: Infinity })] }).request();
  expect(await read(request.timeout(2000))).toBe("0");
  expect(onError.mock.calls[0][0].message).toMatch(/^the cache's store gave no answer in (4\d\d|500) ms$/);
});

test("more missed invalidations than are remembered still let nothing outdated through", async () => {
  const state = breakable(reject);
  let version = 0;
  const send = async (request) => new HttpResponse(request, { status: 200, headers: fresh, body: `${version}` });
  const middleware = [cache({ store: state.store })];
  const client = new RestClient({ baseUrl: "http://api.test", transport: { send }, middleware });
  await read(client.request("last"));
  state.failing = everything;
  for (let index = 0; index < 10_000; index++) await client.request(index).put().fetch();
  await client.request("last").put().fetch();
  version++;
  state.failing = [];
  pass(3);
  expect(await read(client.request("last"))).toBe("1");
});

test("an error event between calls is reported, by one listener however many caches there are", () => {
  const store = Object.assign(new EventEmitter(), { get() {}, set() {}, delete() {} });
  const onError = vi.fn();
  for (let index = 0; index < 200; index++) cache({ store, onError });
  store.emit("error", "gone");
  expect([onError.mock.calls, store.listenerCount("error")]).toEqual([[["gone"]], 1]);
});

test.each([
  ["throws", () => expect.unreachable()],
  ["rejects", reject],
])("an onError that %s does not fail the call", async (_, onError) => {
  const store = { get: reject, set: reject, delete: reject };
  expect(await read((await counting()).client({ middleware: [cache({ store, onError })] }).request())).toBe("0");
});

test("a call that is aborted while the store hangs leaves no timer that keeps the process alive", async () => {
  const timers = () => process.getActiveResourcesInfo().filter((name) => name === "Timeout").length;
  const middleware = [cache({ store: { get: hang, set: hang, delete: hang }, storeTimeout: 60_000 })];
  const client = new RestClient({ baseUrl: "http://api.test", transport: { send: hang }, middleware });
  const controller = new AbortController();
  const call = client.request().tryFetch({ signal: controller.signal });
  await settle();
  const waiting = timers();
  controller.abort();
  expect(timers()).toBe(waiting - 1);
  expect((await call).value.code).toBe("aborted");
});

test("calls with short timeouts do not get a slower store paused for the others", async () => {
  const map = new Map();
  const get = (key) => new Promise((resolve) => setTimeout(() => resolve(map.get(key)), 50));
  const store = { get, set: (key, value) => void map.set(key, value), delete() {} };
  const client = (await counting()).client({ middleware: [cache({ store, storeTimeout: 20_000 })] });
  await read(client.request());
  await Promise.all([1, 2, 3, 4, 5].map((page) => client.request(page).timeout(4).tryFetch()));
  expect(await read(client.request().timeout(Infinity))).toBe("0");
});
