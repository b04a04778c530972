import { bearer, throttle } from "restface";
import { equal } from "./assertions.js";
import { testOn } from "./runner.js";
import { stub } from "./stub.js";

/** Runs a job as part of another incoming request of this worker. It is defined in in-workerd.ts. */
declare function inOwnRequest(job: () => Promise<string>): Promise<string>;

// A worker cancels an incoming request that has no timer or I/O of its own to wait for.
for (const [what, middleware] of [
  [
    "a token that is being fetched",
    bearer(() => new Promise<string>((resolve) => setTimeout(resolve, 200, "a-token"))),
  ],
  ["a throttle's limit", throttle({ limit: 1, interval: 100 })],
  ["a throttle's concurrency", throttle({ concurrency: 1 })],
] as const) {
  testOn(["workerd"], `a worker's incoming requests can share ${what}`, async () => {
    const server = await stub({ body: "done" });
    const request = server.request({ middleware: [middleware] }).receiveText(200);
    const calls = Array.from({ length: 3 }, () => inOwnRequest(() => request.fetchValue()));
    equal(await Promise.all(calls), ["done", "done", "done"]);
  });
}
