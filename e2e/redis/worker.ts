// One process of many that share a quota or a login. It gets ready, waits for the word, and reports how its calls ended.
import { once } from "node:events";
import { type Middleware, oauth2, RestClient, retry, throttle } from "restface";
import { fileTokenStore } from "restface/node";
import { redisTokenStore } from "restface/redis";
import type { Job, Report } from "./workers.js";

const job: Job = JSON.parse(process.argv[2] ?? "");
const report: Report = { ends: [], errors: 0 };
const onError = () => report.errors++;

async function connect({ library, url }: NonNullable<Job["redis"]>) {
  const ignore = () => {};
  if (library === "ioredis") return new (await import("ioredis")).Redis(url).on("error", ignore);
  return (await import("redis")).createClient({ url }).on("error", ignore).connect();
}

const redis = job.redis && (await connect(job.redis));
await redis?.ping();
const middleware: Middleware[] = [retry()];
if (job.quota) {
  const { RateLimiterRedis } = await import("rate-limiter-flexible");
  const useRedisPackage = job.redis?.library === "node-redis";
  const limiter = redis && new RateLimiterRedis({ storeClient: redis, useRedisPackage, ...job.quota });
  middleware.push(throttle({ adaptive: true, limiter, onError }));
}
if (job.login) {
  const store = redis ? redisTokenStore(redis, "tokens") : fileTokenStore(job.file ?? "");
  middleware.push(oauth2({ clientId: "cli", ...job.login, store, onError }));
}
const request = new RestClient({ baseUrl: job.url, middleware }).request().receiveText(200);

process.send?.("ready");
await once(process, "message");
let left = job.calls ?? 1;
async function work(): Promise<void> {
  while (left-- > 0) {
    const outcome = await request.tryFetch();
    report.ends.push(outcome.ok ? "ok" : `${outcome.status}: ${outcome.value}`);
  }
}
await Promise.all(Array.from({ length: job.inFlight ?? 1 }, work));
process.send?.(report, () => process.exit());
