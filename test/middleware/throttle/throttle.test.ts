import { setTimeout as sleep } from "node:timers/promises";
import { throttle } from "restface";
import { afterEach, expect, test, vi } from "vitest";
import { answering } from "../../support/offline.js";
import { failure, serve, serveInTurn } from "../../support/server.js";

afterEach(() => vi.useRealTimers());

test("at most N calls are in flight, and a failure frees its place", async () => {
  let [inFlight, most] = [0, 0];
  const { client, seen } = await serve(async ({ index }, res) => {
    most = Math.max(most, ++inFlight);
    await sleep(30);
    inFlight--;
    return index % 2 ? {} : res.destroy();
  });
  const request = client({ middleware: [throttle({ concurrency: 2 })] }).request();
  await Promise.all(Array.from({ length: 10 }, () => request.tryFetch()));
  expect([most, seen.length]).toEqual([2, 10]);
});

test("at most N start in any interval, in order, and an aborted call leaves the queue and no timer", async () => {
  vi.useFakeTimers();
  const zero = performance.now();
  const started = [];
  const note = {
    name: "note",
    innermost: true,
    handle: (request, next) => started.push(`${request.url.at(-1)}@${performance.now() - zero}`) && next(request),
  };
  const client = answering({}, { middleware: [throttle({ limit: 2, interval: 100 }), note] });
  const controller = new AbortController();
  client.request("a").fetch();
  await vi.advanceTimersByTimeAsync(60);
  for (const name of "bcd") client.request(name).fetch();
  const aborted = failure(client.request("e").fetch(controller), "aborted");
  await vi.advanceTimersByTimeAsync(110);
  controller.abort();
  await aborted;
  expect([started, vi.getTimerCount()]).toEqual([["a@0", "b@60", "c@100", "d@160"], 0]);
});

test.each(["cancelled", "aborted", "dropped by middleware that throws"])(
  "a stream holds its place until it is %s",
  async (how) => {
    const { client, seen } = await serveInTurn((_, res) => res.write("1"), {});
    const request = client({ middleware: [throttle({ concurrency: 1 })] }).request();
    const controller = new AbortController();
    const careless = {
      name: "careless",
      handle: (sent, next) =>
        next(sent)
          .then(() => sleep(100))
          .then(() => JSON.parse("{")),
    };
    const first = (how.startsWith("dropped") ? request.use(careless) : request).receiveStream(200).tryFetch(controller);
    const second = request.fetch();
    await sleep(50);
    expect(seen.length).toBeLessThan(2);
    const { value } = await first;
    if (how === "cancelled") await value.cancel();
    if (how === "aborted") controller.abort();
    await second;
    expect(seen).toHaveLength(2);
  },
);

test("it needs a limit", () => failure(() => throttle({ interval: 5 }), "usage"));
