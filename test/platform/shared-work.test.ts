import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { SharedWork } from "../../src/platform/shared-work.js";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const gaveUp = () => "gave up";

/** Work that takes a second. */
function start() {
  const state = {};
  state.work = new SharedWork((signal) => {
    state.signal = signal;
    return new Promise((resolve) => setTimeout(resolve, 1000, "done"));
  });
  return state;
}

test("a waiter's timeout and signal are its own", async () => {
  const { work } = start();
  const limits = [{ timeout: 40 }, {}, { signal: AbortSignal.abort() }, { timeout: 2000 }];
  const results = Promise.all(limits.map((each) => work.wait(each, gaveUp)));
  await vi.advanceTimersByTimeAsync(1000);
  expect(await results).toEqual(["gave up", "done", "gave up", "done"]);
  expect([work.isRunning, work.hasLostWaiter, vi.getTimerCount()]).toEqual([false, true, 0]);
});

test.each([
  [{ timeout: 40 }, 40],
  [{ timeout: 40, graceAfterTimeout: 100, graceAfterAbort: 500 }, 140],
  [{ signal: AbortSignal.abort(), graceAfterTimeout: 100, graceAfterAbort: 500 }, 500],
])("after a last waiter with %o, the work is aborted at %i ms", async (limits, time) => {
  const state = start();
  state.work.wait(limits, gaveUp);
  await vi.advanceTimersByTimeAsync(time - 1);
  expect(state.signal.aborted).toBe(false);
  await vi.advanceTimersByTimeAsync(1);
  expect([state.signal.aborted, state.work.isRunning]).toEqual([true, false]);
});

test("a waiter that comes during the grace period keeps the work going", async () => {
  const { work } = start();
  work.wait({ timeout: 40, graceAfterTimeout: 100 }, gaveUp);
  await vi.advanceTimersByTimeAsync(100);
  const late = work.wait({}, gaveUp);
  await vi.advanceTimersByTimeAsync(900);
  expect(await late).toBe("done");
});

test("abort() rejects every waiter with its reason", async () => {
  const { work } = start();
  const results = Promise.allSettled([work.wait({}, gaveUp), work.wait({ timeout: 40 }, gaveUp)]);
  work.abort("stop");
  expect((await results).map(({ reason }) => reason)).toEqual(["stop", "stop"]);
});
