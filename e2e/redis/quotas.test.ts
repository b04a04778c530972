import assert from "node:assert/strict";
import { describe, type TestContext, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import { failuresOf, fourOn, listen, runWorkers, startRedis, startWorker } from "./workers.js";

const quota = { points: 40, duration: 2 };

/** An API that allows 40 calls in each window of 2 s, and says so as GitHub does. */
async function serveQuota(context: TestContext, onAccepted: (count: number) => void = () => {}) {
  const counts = { accepted: 0, rejected: 0 };
  const used = new Map<number, number>();
  const url = await listen(context, (_, response) => {
    const reset = (Math.floor(Date.now() / 2000) + 1) * 2;
    const left = quota.points - (used.get(reset) ?? 0) - 1;
    used.set(reset, quota.points - left);
    if (left < 0) counts.rejected++;
    else onAccepted(++counts.accepted);
    response.writeHead(left < 0 ? 429 : 200, {
      "x-ratelimit-remaining": Math.max(0, left),
      "x-ratelimit-reset": reset,
    });
    setTimeout(() => response.end(), 20);
  });
  return { counts, job: { url, quota, calls: 40, inFlight: 5 } };
}

describe("four workers, each with 5 calls in flight", { concurrency: true }, () => {
  test("lose none of 160 calls, and get at most 20 responses of 429", async (context) => {
    const { counts, job } = await serveQuota(context);
    const reports = await runWorkers(context, fourOn(await startRedis(context), job));
    context.diagnostic(`${counts.rejected} responses of 429`);
    assert.deepEqual([failuresOf(reports), counts.accepted], [[], 160]);
    assert.ok(counts.rejected <= 20);
  });

  test("go on under their own limits when Redis is killed half way, and onError hears of it", async (context) => {
    const redis = await startRedis(context);
    const { counts, job } = await serveQuota(context, (count) => count === 80 && redis.kill());
    const reports = await runWorkers(context, fourOn(redis, job));
    context.diagnostic(`${counts.rejected} responses of 429`);
    assert.deepEqual([failuresOf(reports), counts.accepted], [[], 160]);
    assert.ok(reports.filter(({ errors }) => errors > 0).length >= 2);
  });
});

test("one worker's 429 pauses another", async (context) => {
  const redis = await startRedis(context);
  const times: number[] = [];
  const url = await listen(context, (_, response) => {
    response.writeHead(times.push(Date.now()) === 1 ? 429 : 200, { "retry-after": 3 }).end();
  });
  const [first, second] = await Promise.all(
    fourOn(redis, { url, quota })
      .slice(0, 2)
      .map((job) => startWorker(context, job)),
  );
  const reader = new Redis(redis.url);
  context.after(() => reader.disconnect());
  const paused = first.run();
  while (!(await reader.exists("rlflx:default:paused")) && times.length < 2) await sleep(10);
  assert.deepEqual(failuresOf(await Promise.all([paused, second.run()])), []);
  assert.ok(times.length === 3 && times[1] - times[0] >= 3000, `${times}`);
});
