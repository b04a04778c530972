import { HttpResponse, RestClient } from "restface";
import { afterEach, beforeEach, vi } from "vitest";

export function useFakeClock() {
  beforeEach(() => vi.useFakeTimers({ now: 0 }));
  afterEach(() => vi.useRealTimers());
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** An API on the fake clock that takes 10 ms to respond. `seen` has when each request came, and its status. */
export function fakeServer(respond = () => ({})) {
  const seen = [];
  async function send(request) {
    const { status = 200, delay = 10, ...rest } = respond(request, seen.length);
    seen.push({ at: Date.now(), path: new URL(request.url).pathname, status, headers: request.headers });
    await pause(delay);
    return new HttpResponse(request, { status, ...rest });
  }
  const client = (...middleware) => new RestClient({ baseUrl: "http://api.test", transport: { send }, middleware });
  return { seen, client, times: (path) => seen.filter((one) => !path || one.path === path).map(({ at }) => at) };
}

/** Sends the request so many times at once, and runs the clock until all have ended. Gives their statuses. */
export async function burst(request, count) {
  const calls = Promise.all(Array.from({ length: count }, async () => (await request.fetchResponse()).status));
  return (await Promise.all([calls, vi.runAllTimersAsync()]))[0];
}

export function mostWithin(times, interval) {
  return Math.max(...times.map((start) => times.filter((time) => time >= start && time < start + interval).length));
}

/** Responds as a server with a quota in fixed windows does. */
export function quota(limit, window, headersOf = (left, reset) => ({ ratelimit: `"q";r=${left};t=${reset}` })) {
  const used = new Map();
  return () => {
    const index = Math.floor(Date.now() / window);
    used.set(index, (used.get(index) ?? 0) + 1);
    const left = limit - used.get(index);
    const reset = Math.ceil(((index + 1) * window - Date.now()) / 1000);
    return { status: left < 0 ? 429 : 200, headers: headersOf(Math.max(0, left), reset) };
  };
}
