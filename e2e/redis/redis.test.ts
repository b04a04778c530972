import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { type TestContext, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import KeyvRedis from "@keyv/redis";
import Keyv from "keyv";
import { apiKey, RestClient } from "restface";
import { cache, memoryStore } from "restface/cache";
import { RedisServer } from "./redis-server.js";

/** A Redis, and an API whose response is the number of POSTs that it has had, or as many bytes as `size` asks for. */
async function setUp(context: TestContext) {
  const redis = new RedisServer();
  const adapters: KeyvRedis<unknown>[] = [];
  const seen = { gets: 0, posts: 0 };
  const api = createServer(({ method, url = "" }, response) => {
    seen[method === "GET" ? "gets" : "posts"]++;
    const size = new URL(url, "http://api").searchParams.get("size");
    response.writeHead(200, { "cache-control": "max-age=600", link: `<${url}&page=2>; rel="next"` });
    response.end(size ? Buffer.alloc(Number(size), "x") : `${seen.posts}`);
  });
  // A large entry keeps this process busy for longer than an idle connection would last.
  api.keepAliveTimeout = 0;
  context.after(async () => {
    for (const adapter of adapters) await adapter.disconnect(true);
    api.close().closeAllConnections();
    await redis.remove();
  });
  await redis.start();
  await once(api.listen(0, "127.0.0.1"), "listening");
  const baseUrl = `http://127.0.0.1:${(api.address() as AddressInfo).port}`;

  /** A client with a connection of its own, as another process would have. Only a Redis that is down is hurried. */
  async function connect(storeTimeout = 60_000) {
    const adapter = new KeyvRedis(redis.url);
    adapters.push(adapter);
    const errors: unknown[] = [];
    const middleware = [cache({ store: new Keyv(adapter), storeTimeout, onError: (error) => errors.push(error) })];
    const commands = await adapter.getClient();
    const request = new RestClient({ baseUrl, middleware }).request().receiveText(200);
    return { request, errors, commands };
  }
  return { redis, seen, baseUrl, connect };
}

async function until(what: string, holds: () => Promise<boolean>): Promise<void> {
  for (let tries = 1; !(await holds()); tries++) {
    assert.ok(tries < 600, `it never came about that ${what}`);
    await sleep(100);
  }
}

test("two processes share entries and invalidations, and a burst is one request", async (context) => {
  const { seen, connect } = await setUp(context);
  const [one, other] = [(await connect()).request, (await connect()).request];
  const bodies = await Promise.all(Array.from({ length: 100 }, () => one.fetchValue()));
  assert.deepEqual([new Set(bodies), await other.fetchValue(), seen.gets], [new Set(["0"]), "0", 1]);
  await other.post().fetch();
  assert.equal(await one.fetchValue(), "1");
});

test("a key that the server repeats is nowhere in Redis, and is in the cached link", async (context) => {
  const { seen, connect } = await setUp(context);
  const { request, commands } = await connect();
  const keyed = request.use(apiKey({ in: "query", name: "k", value: "hunter2hunter2" }));
  await keyed.fetch();
  assert.match((await keyed.fetchResponse()).header("link") ?? "", /k=hunter2hunter2&page=2/);
  const keys = await commands.keys("*");
  assert.deepEqual([seen.gets, keys.length], [1, 2]);
  assert.doesNotMatch(`${keys} ${await commands.mGet(keys)}`, /hunter2/);
});

for (const [state, breakDown, recover] of [
  ["dead", (redis: RedisServer) => redis.kill(), (redis: RedisServer) => redis.start()],
  ["frozen", (redis: RedisServer) => redis.freeze(), (redis: RedisServer) => redis.thaw()],
] as const) {
  test(`with a ${state} Redis, calls get the server's response, and onError hears of it`, async (context) => {
    const { redis, connect } = await setUp(context);
    const { request, errors } = await connect(250);
    await request.fetch();
    await breakDown(redis);
    for (const [call, expected] of [
      [request, "0"],
      [request.post(), "1"],
    ] as const) {
      errors.length = 0;
      assert.equal(await call.fetchValue(), expected);
      assert.ok(errors.length > 0);
    }
  });

  test(`a ${state} Redis is left alone after a few failures`, async (context) => {
    const { redis, connect } = await setUp(context);
    const { request, errors } = await connect(250);
    await breakDown(redis);
    // The pause is kept by the date, so it now lasts however slow this machine is.
    context.mock.timers.enable({ apis: ["Date"] });
    for (let page = 0; page < 100; page++) await request.query({ page }).fetch();
    const waits = errors.filter((error) => `${error}`.includes("gave no answer"));
    assert.ok(waits.length > 0 && waits.length <= 3, `${waits.length} calls waited for Redis`);
  });

  test(`an invalidation that a ${state} Redis never got is heeded, and reaches it later`, async (context) => {
    const { redis, seen, connect } = await setUp(context);
    const { request } = await connect(250);
    const other = (await connect()).request;
    await other.fetch();
    await other.query({ page: 2 }).fetch();
    await breakDown(redis);
    // These start the pause, so the client has no command in its queue for the last two.
    for (let id = 0; id < 5; id++) await request.query({ id }).post().fetch();
    await request.post().fetch();
    await request.query({ page: 2 }).post().fetch();
    await recover(redis);
    await until("the cache serves again", async () => {
      const { gets } = seen;
      assert.equal(await request.fetchValue(), "7");
      return seen.gets === gets;
    });
    const secondPage = (await connect()).request.query({ page: 2 });
    await until("another process sees the invalidation", async () => (await secondPage.fetchValue()) === "7");
  });

  test(`a program whose Redis is ${state} ends once it has closed its client`, async (context) => {
    const { redis, baseUrl } = await setUp(context);
    await breakDown(redis);
    const program = fileURLToPath(new URL("short-program.ts", import.meta.url));
    const flags = ["--import", "tsx", program, baseUrl, redis.url];
    assert.equal((await promisify(execFile)(process.execPath, flags, { timeout: 120_000 })).stdout, "0 1\n");
  });
}

test("a full Redis is reported, and still serves entries and takes invalidations", async (context) => {
  const { seen, connect } = await setUp(context);
  const { request, errors, commands } = await connect();
  await request.fetch();
  await commands.configSet({ maxmemory: "1", "maxmemory-policy": "noeviction" });
  for (let page = 0; page < 10; page++) assert.equal(await request.query({ page }).fetchValue(), "0");
  assert.match(`${errors[0]}`, /OOM/);
  assert.deepEqual([await request.fetchValue(), seen.gets], ["0", 11]);
  await request.post().fetch();
  assert.equal(await (await connect()).request.fetchValue(), "1");
});

test("the largest body that is stored fits the heap, and a larger one passes by", async (context) => {
  const { seen, baseUrl, connect } = await setUp(context);
  const inMemory = cache({ store: memoryStore({ maxBytes: 2 ** 27 }), storeTimeout: 60_000 });
  const requests = [(await connect()).request, new RestClient({ baseUrl }).request().use(inMemory)];
  for (const request of requests) {
    seen.gets = 0;
    for (const size of [2 ** 26, 2 ** 26, 2 ** 26 + 1, 2 ** 26 + 1]) {
      const response = await request.timeout(Infinity).query({ size }).fetchResponse();
      assert.equal((await response.bytes()).length, size);
    }
    assert.equal(seen.gets, 3);
  }
});

test("twenty bodies of 30 MiB on their way to Redis fit the heap", async (context) => {
  const { connect } = await setUp(context);
  const { request, errors, commands } = await connect(600_000);
  await commands.configSet("appendonly", "no");
  const calls = Array.from({ length: 20 }, (_, id) => request.timeout(Infinity).query({ id, size: 30 * 2 ** 20 }));
  await Promise.all(calls.map((call) => call.fetchResponse().then(({ status }) => status)));
  assert.deepEqual([errors, await commands.dbSize()], [[], 40]);
});
