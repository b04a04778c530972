import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { describe, type TestContext, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import { createClient } from "redis";
import { redisTokenStore } from "restface/redis";
import released from "../../test/middleware/auth/stores/format-1.json" with { type: "json" };
import { failuresOf, fourOn, type Job, listen, runWorkers, startRedis, startWorker } from "./workers.js";

/** An API with its issuer, which rotates refresh tokens and rejects a spent one. `hold` delays a token request. */
async function serveLogin(context: TestContext, hold: (count: number) => unknown = () => sleep(200)) {
  const state = { asked: 0, issued: 0, calls: 0, revokedUpTo: 0, onCall: () => {} };
  const url = await listen(context, async (request, response) => {
    if (request.url !== "/token") {
      state.calls++;
      state.onCall();
      const isGood = Number(request.headers.authorization?.slice("Bearer ".length)) > state.revokedUpTo;
      return response.writeHead(isGood ? 200 : 401).end();
    }
    const sent = new URLSearchParams(await text(request)).get("refresh_token");
    await hold(++state.asked);
    if (sent && sent !== `r${state.issued}`) return response.writeHead(400).end("error=invalid_grant");
    return response.end(`access_token=${++state.issued}&refresh_token=r${state.issued}&expires_in=600`);
  });
  return { state, url, tokenUrl: `${url}/token` };
}

const stores = {
  "a file": async (context: TestContext, job: Job): Promise<Job[]> => {
    const directory = mkdtempSync(join(tmpdir(), "restface-login-"));
    context.after(() => rmSync(directory, { recursive: true }));
    return Array(4).fill({ ...job, file: join(directory, "tokens.json") });
  },
  Redis: async (context: TestContext, job: Job) => fourOn(await startRedis(context), job),
};

describe("processes that share a login", { concurrency: true }, () => {
  for (const [name, jobsOf] of Object.entries(stores)) {
    test(`in ${name} make one token request, and a later run makes none`, async (context) => {
      const { state, url, tokenUrl } = await serveLogin(context);
      const jobs = await jobsOf(context, { url, login: { tokenUrl, refreshToken: "r0" } });
      const [later, ...together] = await Promise.all(jobs.map((job) => startWorker(context, job)));
      const reports = [...(await Promise.all(together.map(({ run }) => run()))), await later.run()];
      assert.deepEqual([failuresOf(reports), state.asked, state.calls], [[], 1, 4]);
    });

    test(`in ${name} go on within 15 s when one is killed under the lock`, async (context) => {
      let isUnderLock = () => {};
      const underLock = new Promise<void>((resolve) => (isUnderLock = resolve));
      const { state, url, tokenUrl } = await serveLogin(context, (count) => count === 1 && new Promise(isUnderLock));
      const jobs = await jobsOf(context, { url, login: { tokenUrl, refreshToken: "r0" } });
      const [victim, ...others] = await Promise.all(jobs.slice(1).map((job) => startWorker(context, job)));
      const killed = assert.rejects(victim.run());
      await underLock;
      victim.kill();
      await killed;
      const killedAt = Date.now();
      assert.deepEqual([failuresOf(await Promise.all(others.map(({ run }) => run()))), state.asked], [[], 2]);
      assert.ok(Date.now() - killedAt < 15_000);
    });

    test(`in ${name} wait for a living one, however long its token request takes`, async (context) => {
      const { state, url, tokenUrl } = await serveLogin(context, () => sleep(12_000));
      const jobs = await jobsOf(context, { url, login: { tokenUrl, refreshToken: "r0" } });
      assert.deepEqual([failuresOf(await runWorkers(context, jobs.slice(2))), state.asked], [[], 1]);
    });
  }
});

test("when Redis is killed half way, client credentials go on, and onError hears of it", async (context) => {
  const redis = await startRedis(context);
  const { state, url, tokenUrl } = await serveLogin(context);
  const jobs = fourOn(redis, { url, calls: 10, login: { tokenUrl, clientSecret: "s3cret" } }).slice(2);
  state.onCall = () => {
    if (state.calls !== 10) return;
    state.revokedUpTo = state.issued;
    void redis.kill();
  };
  const reports = await runWorkers(context, jobs);
  assert.deepEqual(failuresOf(reports), []);
  assert.ok(reports.some(({ errors }) => errors > 0));
});

test("both libraries read and write version 1 of the record, and name a key that is damaged", async (context) => {
  const { url } = await startRedis(context);
  const ioredis = new Redis(url).on("error", () => {});
  const nodeRedis = await createClient({ url })
    .on("error", () => {})
    .connect();
  context.after(() => [ioredis.disconnect(), nodeRedis.destroy()]);
  for (const client of [ioredis, nodeRedis]) {
    const store = redisTokenStore(client, "tokens");
    await client.del("tokens");
    assert.equal(await store.get(), undefined);
    await store.lock(() => store.set({ ...released, version: 1 }));
    assert.deepEqual([await ioredis.get("tokens"), await ioredis.keys("*")], [JSON.stringify(released), ["tokens"]]);
    assert.deepEqual(await store.get(), released);
    await client.set("tokens", "{");
    await assert.rejects(store.get(), /the Redis key tokens is damaged/);
  }
});
