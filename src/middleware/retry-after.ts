import { parseHttpDate } from "../http/header-values.js";
import type { HttpResponse } from "../http/http-response.js";

/** The most that is added to a wait, in milliseconds. */
const maxSpread = 10_000;

/** The calls that are waiting out a `Retry-After`. Those of all clients count, as they may share a server. */
let crowd = 0;

/** What `Retry-After` asks for in milliseconds, unless it is senseless or has passed (RFC 9110, 10.2.3). */
export function retryAfterOf(response: HttpResponse): number | undefined {
  const value = response.header("retry-after");
  if (!value) return undefined;
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  const date = parseHttpDate(value);
  // The date is by the server's clock, which need not agree with ours.
  const now = parseHttpDate(response.header("date")) ?? Date.now();
  return date !== undefined && date >= now ? date - now : undefined;
}

/**
 * Runs `wait` with the delay that a server asked for. While other calls wait too, up to half as much is added at
 * random, so that they do not all come back at once. `slack` is how much later would be too late.
 */
export async function spreadOut(asked: number, slack: number, wait: (delay: number) => Promise<void>): Promise<void> {
  const spread = crowd > 0 ? Math.min(asked / 2, slack / 2, maxSpread) : 0;
  crowd++;
  try {
    await wait(asked + Math.floor(spread * Math.random()));
  } finally {
    crowd--;
  }
}
