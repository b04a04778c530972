import type { HttpResponse } from "../../http/http-response.js";
import { type Quota, quotaOf, quotaResetOf, retryAfterOf } from "../../http/rate-limit-headers.js";

/** While the quota is not known, one request finds it out. If it takes this long, one more may. */
const probeInterval = 1000;
/** The pause after a 429 that names no time. */
const defaultPause = 1000;
/** A senseless header must not stop a client for good. */
const maxPause = 3_600_000;

/** Takes a request's response, or nothing if it failed. If the quota is spent, returns the milliseconds until its reset. */
type Learn = (response: HttpResponse | undefined) => number | undefined;

/** The server's quota, as its responses tell it. */
export class LearnedQuota {
  /** The requests that are allowed until `#resetAt`, those without a response yet included. */
  #remaining = 0;
  #resetAt = -Infinity;
  /** False if `#remaining` is our own guess. */
  #isStated = false;
  #hasBeenRejected = false;
  /** How much of the quota has lately gone for each of our requests. It is more than 1 where others share it. */
  #cost = 1;
  #pending = 0;
  #started = 0;
  /** How many requests had started when the quota was last stated. The response of a later one is surely newer. */
  #statedAfter = 0;

  get isIdle(): boolean {
    return performance.now() >= this.#resetAt;
  }

  /** Milliseconds until there is room for a request, unless a response makes room sooner. */
  delay(): number {
    const now = performance.now();
    if (now >= this.#resetAt) {
      // A reset may free the whole quota or one request, and other clients may share it.
      this.#remaining = Math.max(this.#remaining, this.#pending + 1);
      this.#resetAt = now + probeInterval;
      this.#isStated = false;
    }
    // Those others have requests on their way too, so we take about half of our share at a time.
    const allowed = this.#isStated ? this.#remaining / Math.max(1, 2 * this.#cost - 1) : this.#remaining;
    return this.#pending < allowed ? 0 : this.#resetAt - now;
  }

  /** Counts a request that starts now. */
  count(): Learn {
    const number = ++this.#started;
    this.#pending++;
    return (response) => {
      this.#pending--;
      return response?.request.trusted ? this.#learn(response, number > this.#statedAfter) : undefined;
    };
  }

  #learn(response: HttpResponse, isNewer: boolean): number | undefined {
    this.#hasBeenRejected ||= response.status === 429;
    const quota = statedQuota(response);
    if (!quota) {
      // A server that only ever says 429 gets twice as many requests in each round, and not the whole queue.
      if (!this.#isStated) this.#remaining = this.#hasBeenRejected ? this.#remaining + 1 : Infinity;
      return undefined;
    }
    if (this.#isStated && quota.remaining > 0) {
      this.#cost += (Math.max(0, this.#remaining - quota.remaining) - this.#cost) / 8;
    }
    const resetIn = Math.min(quota.resetIn, maxPause);
    const resetAt = performance.now() + resetIn;
    const isStricter =
      quota.remaining < this.#remaining || (quota.remaining === this.#remaining && resetAt > this.#resetAt);
    // In its first second, a response from a cache has the age 0, as has one that a cache has just fetched.
    const mayBeCached = this.#isStated && response.header("age") !== undefined;
    if ((!isNewer || mayBeCached) && !isStricter) return undefined;
    this.#remaining = quota.remaining;
    this.#resetAt = resetAt;
    this.#isStated = true;
    this.#statedAfter = this.#started;
    return quota.remaining === 0 ? resetIn : undefined;
  }
}

function statedQuota(response: HttpResponse): Quota | undefined {
  if (response.status === 429) {
    return { remaining: 0, resetIn: retryAfterOf(response) ?? quotaResetOf(response) ?? defaultPause };
  }
  // A response from a cache tells of the past.
  return Number(response.header("age")) > 0 ? undefined : quotaOf(response);
}
