import { HttpResponse, RestClient } from "restface";
import { cache, memoryStore } from "restface/cache";
import { afterEach, expect, test, vi } from "vitest";
import { fresh, pass, settle } from "./support.js";

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

function clientOf(store, size) {
  const send = vi.fn(async (request) => {
    return new HttpResponse(request, { status: 200, headers: fresh, body: new Uint8Array(size) });
  });
  const middleware = [cache({ store, storeTimeout: Infinity })];
  return {
    send,
    client: new RestClient({ baseUrl: "http://api.test", timeout: Infinity, transport: { send }, middleware }),
  };
}

const isEntry = (text) => text.startsWith("{");

test("large entries go to a slow store a few at a time, and all arrive", async () => {
  const map = new Map();
  const writes = { now: 0, most: 0 };
  async function set(key, text) {
    if (isEntry(text)) writes.most = Math.max(writes.most, ++writes.now);
    await settle();
    if (isEntry(text)) writes.now--;
    map.set(key, text.slice(0, 32));
  }
  const { client } = clientOf({ get: (key) => map.get(key), set, delete() {} }, 2 ** 23);
  await Promise.all([1, 2, 3, 4].map((id) => client.request(id).fetchResponse()));
  expect([writes.most, [...map.values()].filter(isEntry).length]).toEqual([2, 4]);
}, 60_000);

test.each([
  ["returns false", () => false],
  ["throws", () => Promise.reject(new Error("too large"))],
])("a large entry for which the store %s is not made again for a minute", async (_, reject) => {
  const map = new Map();
  const setEntry = vi.fn(reject);
  const set = (key, text) => (isEntry(text) ? setEntry() : map.set(key, text));
  const { client } = clientOf({ get: (key) => map.get(key), set, delete() {} }, 2 ** 17);
  for (let count = 0; count < 3; count++) await client.request().fetchResponse();
  expect(setEntry).toHaveBeenCalledTimes(1);
  pass(61);
  await client.request().fetchResponse();
  expect(setEntry).toHaveBeenCalledTimes(2);
});

test.each([
  [500, 1],
  [50_000, 3],
])("a body of %i bytes is not encrypted for a memoryStore, whether or not it fits", async (size, requests) => {
  const { client, send } = clientOf(memoryStore({ maxBytes: 10_000 }), size);
  await client.request().fetchResponse();
  // Each encryption takes a random nonce.
  const random = vi.spyOn(crypto, "getRandomValues");
  for (let count = 0; count < 2; count++) await client.request().fetchResponse();
  expect([random.mock.calls.length, send.mock.calls.length]).toEqual([0, requests]);
});

test("a memoryStore whose methods are wrapped gets encrypted text", async () => {
  const store = memoryStore();
  const set = vi.spyOn(store, "set");
  const { client, send } = clientOf(store, 10);
  for (let count = 0; count < 2; count++) await client.request().fetchResponse();
  expect([JSON.parse(set.mock.calls[1][1]).version, send.mock.calls.length]).toEqual([2, 1]);
});

test("memoryStore counts what a small entry really takes: over a kilobyte", async () => {
  const { client } = clientOf(memoryStore({ maxBytes: 100_000 }), 2);
  const ids = Array.from({ length: 200 }, (_, id) => id);
  for (const id of ids) await client.request(id).fetchResponse();
  let held = 0;
  while (
    (
      await client
        .request(199 - held)
        .header("cache-control", "only-if-cached")
        .fetchResponse()
    ).ok
  )
    held++;
  expect(held).toBeGreaterThan(50);
  expect(held).toBeLessThan(100);
});
