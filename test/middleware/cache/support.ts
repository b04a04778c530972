import { vi } from "vitest";
import { serve } from "../../support/server.js";

export const fresh = { "cache-control": "max-age=60" };

export const read = (request, options) => request.receiveText(200).fetchValue(options);

/** A server whose body is the number of the request. */
export const counting = (headers = fresh) => serve(({ index }) => ({ headers, body: `${index}` }));

/** Moves `Date` on, and leaves timers real. */
export function pass(seconds) {
  if (!vi.isFakeTimers()) vi.useFakeTimers({ toFake: ["Date"] });
  vi.setSystemTime(Date.now() + seconds * 1000);
}

/** A server that holds its first response until `release()`. */
export async function holding(reply = ({ index }) => ({ headers: fresh, body: `${index}` })) {
  let release = () => {};
  const released = new Promise((resolve) => {
    release = resolve;
  });
  const server = await serve(async (request, res) => {
    if (request.index === 0) await released;
    return reply(request, res);
  });
  return { ...server, release, reached: () => vi.waitUntil(() => server.seen.length, 20_000) };
}

/** Lets calls that have been started get as far as they can without I/O. */
export const settle = () => new Promise((resolve) => setImmediate(resolve));
