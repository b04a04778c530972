import { RateLimiterMemory } from "rate-limiter-flexible";
import { retry, throttle } from "restface";
import { expect, test, vi } from "vitest";
import { burst, fakeServer, mostWithin, pause, useFakeClock } from "../../support/fake-clock.js";
import { failure } from "../../support/server.js";

useFakeClock();

test("throttles that share a limiter share its points, and only the first of a queue asks for one", async () => {
  const { client, times } = fakeServer();
  const limiter = new RateLimiterMemory({ points: 4, duration: 2 });
  const consume = vi.spyOn(limiter, "consume");
  await Promise.all([1, 2].map(() => burst(client(throttle({ limiter })).request(), 6)));
  expect(times()).toEqual([0, 2000, 4000].flatMap((time) => Array(4).fill(time)));
  expect(consume.mock.calls.length).toBeLessThanOrEqual(12 + 4);
});

test("key picks the limiter's bucket, and a spent one holds up no other", async () => {
  const { client, times } = fakeServer();
  const limiter = new RateLimiterMemory({ points: 1, duration: 2 });
  await limiter.consume("/a");
  const api = client(throttle({ limiter, key: ({ url }) => new URL(url).pathname }));
  await Promise.all([burst(api.request("a"), 1), burst(api.request("b"), 1)]);
  expect([times("/a"), times("/b")]).toEqual([[2000], [0]]);
});

test("with adaptive, one throttle's 429 pauses the others, and the limiter keeps its count", async () => {
  const { client, times } = fakeServer((_, index) => (index ? {} : { status: 429, headers: { "retry-after": "6.5" } }));
  const limiter = new RateLimiterMemory({ points: 3, duration: 3600 });
  const [one, other] = [1, 2].map(() => client(throttle({ limiter, adaptive: true })).request());
  await Promise.all([one.fetch(), pause(100).then(() => burst(other, 3)), vi.advanceTimersByTimeAsync(100)]);
  expect(times().slice(0, 2)).toEqual([0, 7010]);
  expect(times().at(-1)).toBe(3_600_000);
});

test.each([
  ["a limiter", () => new RateLimiterMemory({ points: 40, duration: 2 })],
  ["only the headers", () => undefined],
])("four adaptive workers that share %s lose no call, and get at most 20 responses of 429", async (_, makeLimiter) => {
  let window = { end: 0, left: 0 };
  const { client, seen } = fakeServer((_, index) => {
    if (Date.now() >= window.end) window = { end: Date.now() + 2000, left: 40 };
    const ratelimit = `"q";r=${Math.max(0, --window.left)};t=${Math.ceil((window.end - Date.now()) / 1000)}`;
    return { status: window.left < 0 ? 429 : 200, headers: { ratelimit }, delay: 5 + ((index * 7) % 30) };
  });
  const limiter = makeLimiter();
  const workers = [1, 2, 3, 4].map(() => client(retry(), throttle({ adaptive: true, concurrency: 5, limiter })));
  const statuses = await Promise.all(workers.map((worker) => burst(worker.request(), 40)));
  expect(statuses.flat()).toEqual(Array(160).fill(200));
  expect(seen.length - 160).toBeLessThanOrEqual(20);
});

test("an aborted call stops waiting for the limiter, and leaves no timer", async () => {
  const limiter = { consume: () => Promise.reject({ msBeforeNext: 60_000 }) };
  const controller = new AbortController();
  const aborted = failure(fakeServer().client(throttle({ limiter })).request().fetch(controller), "aborted");
  await vi.advanceTimersByTimeAsync(100);
  controller.abort();
  await aborted;
  expect(vi.getTimerCount()).toBe(0);
});

test.each([
  ["rejects", () => Promise.reject(new Error("connection lost")), "connection lost"],
  ["throws", () => JSON.parse("{"), "JSON"],
  ["hangs", () => new Promise(() => {}), "the limiter did not respond in 1000 ms"],
])("while the limiter %s, its rate is kept locally, and it is used again afterwards", async (_, fail, words) => {
  const { client, times } = fakeServer();
  const limiter = new RateLimiterMemory({ points: 4, duration: 1 });
  const consume = vi.spyOn(limiter, "consume").mockImplementation(fail);
  const onError = vi.fn(() => Promise.reject(new Error("the listener fails too")));
  const request = client(throttle({ limiter, onError })).request();
  expect(await burst(request, 12)).toEqual(Array(12).fill(200));
  expect([mostWithin(times(), 1000), onError.mock.calls.length]).toEqual([4, 1]);
  expect(onError.mock.calls[0][0].message).toContain(words);

  consume.mockReset();
  await vi.advanceTimersByTimeAsync(5000);
  await burst(request, 2);
  expect(consume).toHaveBeenCalledTimes(2);
});

test("a limiter that spreads its permits evenly is not taken for one that hangs", async () => {
  const onError = vi.fn();
  const limiter = new RateLimiterMemory({ points: 3, duration: 30, execEvenly: true });
  const { client, times } = fakeServer();
  await burst(client(throttle({ limiter, onError })).request(), 2);
  expect([times(), onError.mock.calls]).toEqual([[0, 10_000], []]);
});

test.each([{ limiter: {} }, { limiter: { consume() {} }, adaptive: true }, { adaptive: false }, { key: 1, limit: 1 }])(
  "the settings %j throw at once",
  (options) => failure(() => throttle(options), "usage"),
);
