import { fork } from "node:child_process";
import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import type { TestContext } from "node:test";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { RedisServer } from "./redis-server.js";

// Bundled once, as dozens of processes that each compile the source would take most of the time.
const program = fileURLToPath(new URL("../node_modules/.cache/redis-worker.mjs", import.meta.url));
await build({
  entryPoints: [fileURLToPath(new URL("worker.ts", import.meta.url))],
  outfile: program,
  bundle: true,
  platform: "node",
  format: "esm",
  packages: "external",
});

const libraries = ["node-redis", "ioredis"] as const;

export interface Job {
  readonly url: string;
  readonly calls?: number;
  readonly inFlight?: number;
  readonly redis?: { readonly library: (typeof libraries)[number]; readonly url: string };
  /** Where the tokens are if there is no Redis. */
  readonly file?: string;
  readonly quota?: { readonly points: number; readonly duration: number };
  readonly login?: { readonly tokenUrl: string; readonly clientSecret?: string; readonly refreshToken?: string };
}

export interface Report {
  /** "ok", or how the call has failed. */
  readonly ends: string[];
  /** How often `onError` was called. */
  errors: number;
}

/** A child process that is ready to do the job. */
export async function startWorker(context: TestContext, job: Job) {
  const child = fork(program, [JSON.stringify(job)], { execArgv: [] });
  context.after(() => child.kill("SIGKILL"));
  const closed = once(child, "close").then(([code]) => Promise.reject(new Error(`a worker ended with ${code}`)));
  const message = async () => (await Promise.race([once(child, "message"), closed]))[0];
  await message();
  return {
    run(): Promise<Report> {
      child.send("go");
      return message();
    },
    kill: () => child.kill("SIGKILL"),
  };
}

/** Starts all the jobs at the same moment. */
export async function runWorkers(context: TestContext, jobs: readonly Job[]): Promise<Report[]> {
  const workers = await Promise.all(jobs.map((job) => startWorker(context, job)));
  return Promise.all(workers.map(({ run }) => run()));
}

export function failuresOf(reports: readonly Report[]): string[] {
  return reports.flatMap(({ ends }) => ends).filter((end) => end !== "ok");
}

export async function startRedis(context: TestContext): Promise<RedisServer> {
  const redis = new RedisServer();
  context.after(() => redis.remove());
  await redis.start();
  return redis;
}

/** The job four times, two with each Redis library. */
export function fourOn(redis: RedisServer, job: Job): Job[] {
  return [...libraries, ...libraries].map((library) => ({ ...job, redis: { library, url: redis.url } }));
}

export async function listen(context: TestContext, listener: RequestListener): Promise<string> {
  const server = createServer(listener);
  context.after(() => server.close().closeAllConnections());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}
