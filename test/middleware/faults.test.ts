import { bearer, fetchTransport, isRestError, RestClient, retry } from "restface";
import { cookies } from "restface/cookies";
import { nodeTransport } from "restface/node";
import { Agent } from "undici";
import { expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { serveFaults } from "../support/faulty-server.js";

/** Follows the timers that restface itself starts. */
function watchTimers() {
  const pending = new Set();
  const { setTimeout: start, clearTimeout: clear } = globalThis;
  let started = 0;
  vi.stubGlobal("clearTimeout", (timer) => pending.delete(timer) + clear(timer));
  vi.stubGlobal("setTimeout", (run, ms, ...rest) => {
    const timer = start(() => pending.delete(timer) + run(...rest), ms);
    if (new Error().stack.includes("src/platform/timers")) started += pending.add(timer).size && 1;
    return timer;
  });
  onTestFinished(() => vi.unstubAllGlobals());
  return () => ({ started, pending: pending.size });
}

// A graceful close ends only idle connections, so one that was left half read would keep it waiting.
const closable = {
  node: nodeTransport,
  fetch(dispatcher = new Agent()) {
    return { ...fetchTransport({ init: { dispatcher } }), close: () => dispatcher.close() };
  },
};

test.each(Object.keys(closable))(
  "5,000 calls on %s each end with their own response or a typed error, and leave nothing",
  { timeout: 120_000 },
  async (name) => {
    const { url, sockets, faults } = await serveFaults({ seed: 1, tokenUses: 700 });
    const timers = watchTimers();
    const transport = closable[name]();
    const login = () => client.request("token").without("auth").receiveText(200).fetchValue();
    const client = new RestClient({
      baseUrl: url,
      transport,
      timeout: 1000,
      middleware: [retry({ delay: 1 }), bearer(login), cookies()],
    });
    const ends = { right: 0, typed: 0, wrong: 0 };
    let next = 0;
    async function work() {
      for (let id = next++; id < 5000; id = next++) {
        const { status, value } = await client
          .request("items", id)
          .receive(z.object({ id: z.number() }))
          .asJson(200)
          .receiveNoContent(429)
          .tryFetch();
        const isTyped = status === 429 || (isRestError(value) && ["network", "timeout"].includes(value.code));
        ends[status === 200 && value.id === id ? "right" : isTyped ? "typed" : "wrong"]++;
      }
    }
    await Promise.all(Array.from({ length: 32 }, work));

    expect(ends).toEqual({ right: 5000 - ends.typed, typed: ends.typed, wrong: 0 });
    expect(ends.typed).toBeGreaterThan(10);
    expect(ends.typed).toBeLessThan(150);
    expect(Object.keys(faults).filter((fault) => faults[fault])).toEqual(["reset", "cut", "stall", "busy", "expired"]);
    expect([timers().started > 5000, timers().pending]).toEqual([true, 0]);
    await transport.close();
    await vi.waitFor(() => expect(sockets.size).toBe(0), 10_000);
  },
);
