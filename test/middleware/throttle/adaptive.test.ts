import fc from "fast-check";
import { retry, throttle } from "restface";
import { expect, test, vi } from "vitest";
import { burst, fakeServer, quota, useFakeClock } from "../../support/fake-clock.js";
import { seeded } from "../../support/server.js";

useFakeClock();
const adaptive = (options) => throttle({ adaptive: true, ...options });

test("a burst uses each window in full and gets no 429, in whatever order the responses come", () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.nat(200), { minLength: 50, maxLength: 50, size: "max" }), async (delays) => {
      vi.setSystemTime(0);
      const limited = quota(10, 10_000);
      const { client, times } = fakeServer((_, index) => ({ ...limited(), delay: delays[index] }));
      expect(await burst(client(adaptive()).request(), 50)).toEqual(Array(50).fill(200));
      expect(times().at(-1)).toBeLessThan(50_000);
    }),
    { ...seeded, numRuns: 20 },
  ));

test.each([
  [{ "retry-after": "7" }, 7010],
  [{ "x-ratelimit-reset": "7" }, 7010],
  [{}, 1010],
  [{ "retry-after": "999999999" }, 3_600_010],
])("after a 429 with %j, the whole queue waits until %i", async (headers, expected) => {
  const { client, times } = fakeServer((_, index) => (index === 0 ? { status: 429, headers } : {}));
  await burst(client(adaptive({ concurrency: 5 })).request(), 50);
  expect(times().slice(0, 2)).toEqual([0, expected]);
});

test("a success that was already on its way does not end the pause", async () => {
  const open = { headers: { ratelimit: '"q";r=9;t=60' } };
  const replies = [open, { ...open, delay: 500 }, { status: 429, headers: { "retry-after": "7" } }];
  const { client, times } = fakeServer((_, index) => replies[index] ?? open);
  await burst(client(adaptive({ concurrency: 2 })).request(), 4);
  expect(times()).toEqual([0, 10, 10, 7020]);
});

test("a server that only ever says 429 is not sent the whole queue when the pause ends", async () => {
  const limited = quota(10, 2000, (left, reset) => (left ? {} : { "retry-after": `${reset}` }));
  const { client, seen } = fakeServer(limited);
  const request = client(retry({ retries: 4 }), adaptive()).request();
  expect(await burst(request, 50)).toEqual(Array(50).fill(200));
  expect(seen.filter(({ at, status }) => at > 1000 && status === 429).length).toBeLessThan(20);
});

test.each([
  ["names no quota", {}],
  ["has plenty left", { headers: { "x-ratelimit-remaining": "5000", "x-ratelimit-reset": "1ms" } }],
  ["is unavailable", { status: 503, headers: { "retry-after": "7" } }],
  ["is behind a cache", { headers: { age: "5", ratelimit: '"q";r=0;t=60' } }],
])("an API that %s gets one request, and then the rest", async (_, reply) => {
  const { client, times } = fakeServer(() => reply);
  await burst(client(adaptive()).request(), 4);
  expect(times()).toEqual([0, 10, 10, 10]);
});

test("a response that a cache has held for under a second gives no quota back", async () => {
  const left = (count) => ({ headers: { age: "0", ratelimit: `"q";r=${count};t=60` } });
  const { client, times } = fakeServer((_, index) => left([9, 1, 9][index] ?? 0));
  const request = client(adaptive()).request();
  for (const count of [1, 1, 1, 3]) await burst(request, count);
  expect(times().filter((time) => time < 1000)).toHaveLength(4);
});

test("a first request that takes long holds the next up for a second", async () => {
  const { client, times } = fakeServer((_, index) => (index ? {} : { delay: 20_000 }));
  await burst(client(adaptive()).request(), 3);
  expect(times()).toEqual([0, 1000, 1010]);
});

test("another origin's 429 pauses nothing", async () => {
  const { client, times } = fakeServer(({ trusted }) => (trusted ? {} : { status: 429 }));
  const request = client(adaptive()).request();
  await burst(
    request.url((url) => url.resolve("http://other.test/")),
    1,
  );
  await burst(request, 1);
  expect(times()).toEqual([0, 10]);
});

test("each bucket learns its own quota", async () => {
  const { client, times } = fakeServer(({ url }) => (url.endsWith("search") ? { status: 429 } : {}));
  const api = client(adaptive({ key: ({ url }) => url }));
  await Promise.all([burst(api.request("search"), 2), burst(api.request("items"), 2)]);
  expect([times("/search"), times("/items")]).toEqual([
    [0, 1010],
    [0, 10],
  ]);
});
