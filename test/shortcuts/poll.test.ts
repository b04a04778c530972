import { getEventListeners } from "node:events";
import { HttpResponse, poll, RestClient } from "restface";
import { cache } from "restface/cache";
import { expect, onTestFinished, test, vi } from "vitest";
import * as z from "zod";
import { failure, serve, serveInTurn } from "../support/server.js";

const Job = z.object({ done: z.boolean() });
const jobOf = (request) => request.receive(Job).asJson(200, 202);
const until = (job) => job.done;
const running = { status: 202, json: { done: false } };
const finished = { json: { done: true } };

test("it repeats the request until the value will do, and reports each value", async () => {
  const { client } = await serveInTurn(running, running, finished);
  const { signal } = new AbortController();
  const polled = [];
  const onPoll = (job, response) => polled.push([job.done, response.status]);
  const options = { until: async (job) => job.done, delay: 0, deadline: 60_000, signal, onPoll };
  expect(await poll(jobOf(client().request()), options)).toEqual({ done: true });
  expect(polled).toEqual([
    [false, 202],
    [false, 202],
    [true, 200],
  ]);
  expect(getEventListeners(signal, "abort")).toEqual([]);
});

test("a response that is fresh in cache() does not hide the change", async () => {
  const headers = { "cache-control": "max-age=600", etag: '"1"' };
  const { client, seen } = await serveInTurn({ headers, json: { done: false } }, { status: 304, headers }, finished);
  expect(await poll(jobOf(client({ middleware: [cache()] }).request()), { until, delay: 0 })).toEqual({ done: true });
  await poll(jobOf(client().request()), { until });
  expect(seen.map(({ headers }) => headers["if-none-match"])).toEqual([undefined, '"1"', '"1"', undefined]);
  expect(seen[3].headers["cache-control"]).toBeUndefined();
});

test("a 202's Location is polled with GET, and the POST is sent once", async () => {
  const { client, seen } = await serveInTurn({ status: 202, headers: { location: "jobs/7" } }, running, finished);
  const Accepted = z.object({ location: z.string() });
  const start = client().request("v1", "exports").postJson({}).receiveHeaders(Accepted, 202);
  const [response, { value }] = await start.fetch();
  await poll(jobOf(client().request().follow(value.location, response)), { until, delay: 0 });
  expect(seen.map(({ method, url }) => `${method} ${url}`)).toEqual([
    "POST /v1/exports",
    "GET /v1/jobs/7",
    "GET /v1/jobs/7",
  ]);
});

const waitFor = (seconds, status = 202) => ({ ...running, status, headers: { "retry-after": seconds } });

test.each([
  ["a backoff by default", {}, [running, running, running], [250, 375, 562]],
  ["a function's delay", { delay: (attempt) => attempt * 10 }, [running, running], [10, 20]],
  [
    "Retry-After",
    { delay: 5 },
    [waitFor("2"), waitFor("0"), waitFor("1", 429), waitFor("3", 503)],
    [2000, 5, 1000, 3000],
  ],
])("it waits for %s", async (_, options, replies, expected) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const times = [];
  async function send(request) {
    const { json, status = 200, headers } = replies[times.push(Date.now()) - 1] ?? finished;
    return new HttpResponse(request, { status, headers, body: JSON.stringify(json) });
  }
  const polling = poll(jobOf(new RestClient({ baseUrl: "http://api.test", transport: { send } }).request()), {
    until,
    ...options,
  });
  await vi.runAllTimersAsync();
  await polling;
  expect(times.slice(1).map((time, index) => time - times[index])).toEqual(expected);
});

test.each([
  ["a wait", () => waitFor("3600"), until],
  ["a request", () => undefined, until],
  ["until()", () => running, () => new Promise(() => {})],
])("the deadline and the signal end %s", async (_, handle, until) => {
  const { client, url } = await serve(handle);
  const request = jobOf(client().request("job"));
  const error = await failure(poll(request, { until, deadline: 100 }), "timeout");
  expect(error.message).toBe(`GET ${url}/job was polled until the deadline of 100 ms ran out`);
  const signal = AbortSignal.timeout(100);
  expect((await failure(poll(request, { until, signal, deadline: 60_000 }), "aborted")).cause).toBe(signal.reason);
});

test("an outcome that is not ok, and what until() throws, end it", async () => {
  const { client } = await serveInTurn(running, { status: 503 }, running);
  const request = jobOf(client().request());
  expect(request.isStatusError(await failure(poll(request, { until, delay: 0 }), "status"))).toBe(true);
  const failed = new Error("the job failed");
  await expect(poll(request, { until: () => Promise.reject(failed) })).rejects.toBe(failed);
});

test("bad input is a usage error", async () => {
  const { client } = await serve(() => running);
  const request = jobOf(client().request());
  for (const options of [
    undefined,
    {},
    { until, delay: -1 },
    { until, delay: () => Number.NaN },
    { until, timeout: 1 },
  ]) {
    await failure(poll(request, options), "usage");
  }
  await failure(poll(Promise.resolve(), { until }), "usage");
});
