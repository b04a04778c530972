import { isRestError } from "../../errors/rest-error.js";
import { isControlFlow } from "../../errors/thrown.js";
import { callState } from "../../http/call-state.js";
import { type HttpRequest, isReplayable } from "../../http/http-request.js";
import type { Middleware, Next } from "../../http/middleware.js";
import { retryAfterOf } from "../../http/rate-limit-headers.js";
import { randomHex } from "../../platform/encodings.js";
import { listOf } from "../../platform/records.js";
import { sleep } from "../../platform/timers.js";
import { type Attempt, isIdempotent, Policy, type RetryPolicy } from "./retry-policy.js";

/** What one call has spent. Its redirects share it. */
interface Budget {
  readonly start: number;
  readonly used: Map<Policy, number>;
  idempotencyKey?: string;
}

/** No timer reaches further. */
const maxDelay = 2 ** 31 - 1;

/** The most that is added to a wait, in milliseconds. */
const maxSpread = 10_000;

/** The calls that are waiting out a `Retry-After`. Those of all clients count, as they may share a server. */
let waitingCalls = 0;

/**
 * Repeats a failed attempt. When retries run out, the last response is the outcome.
 * In a list, the first policy that covers a failure handles it, from its own budget.
 *
 * @example
 * retry([{ statuses: [429], retries: 5 }, { statuses: ["5xx"], delay: 100 }]);
 */
export function retry(policy: RetryPolicy | readonly RetryPolicy[] = {}): Middleware {
  const policies = listOf(policy).map((given) => new Policy(given));
  const makeKey = policies.find(({ given }) => given.idempotencyKey)?.given.idempotencyKey;
  const lastDeadline = policies.length ? Math.max(...policies.map(({ deadline }) => deadline)) : Infinity;
  const budgets = callState<Budget>("retry budget", () => ({ start: performance.now(), used: new Map() }));

  function withKey(request: HttpRequest): HttpRequest {
    if (!makeKey || isIdempotent(request)) return request;
    const budget = budgets.of(request.call);
    budget.idempotencyKey ??= makeKey === true ? randomUuid() : makeKey();
    return { ...request, headers: { ...request.headers, "idempotency-key": budget.idempotencyKey } };
  }

  function timeLeft({ call }: HttpRequest, deadline: number): number {
    return deadline === Infinity ? deadline : budgets.of(call).start + deadline - performance.now();
  }

  async function policyFor(attempt: Attempt): Promise<Policy | undefined> {
    if (attempt.error?.code === "aborted" || !isReplayable(attempt.request)) return undefined;
    for (const each of policies) {
      if (await each.covers(attempt)) return each;
    }
    return undefined;
  }

  /** Waits for the next attempt. False if the policy leaves no room for one. */
  async function backOff(chosen: Policy, failed: Attempt): Promise<boolean> {
    const { request, response } = failed;
    const { used } = budgets.of(request.call);
    const attempt = (used.get(chosen) ?? 0) + 1;
    // In a list, a policy of no retries is there to exclude its failures from the others.
    const isExclusion = policies.length > 1 && chosen.retries === 0;
    if (isExclusion || attempt > (request.call.retries ?? chosen.retries)) return false;
    const asked = response && retryAfterOf(response);
    if (asked !== undefined && asked > chosen.maxRetryAfter) return false;
    const least = asked ?? (await chosen.delayAfter(attempt, failed));
    const slack = Math.min(timeLeft(request, chosen.deadline), maxDelay) - least;
    if (slack <= 0) return false;
    used.set(chosen, attempt);

    async function wait(delay: number): Promise<void> {
      try {
        await chosen.given.onRetry?.({ ...failed, attempt, delay });
      } finally {
        response?.discard();
      }
      await sleep(request, delay);
    }
    await (asked === undefined ? wait(least) : spreadOut(asked, slack, wait));
    return true;
  }

  return {
    name: "retry",
    async handle(given, next) {
      const request = withKey(given);
      let deadline = lastDeadline;
      for (;;) {
        const attempt = await tryOnce(request, next, timeLeft(request, deadline));
        const mayBeCovered = policies.some((each) => each.given.when || each.lists(attempt));
        const chosen = mayBeCovered && (await policyFor(attempt));
        if (chosen && (await backOff(chosen, attempt))) deadline = chosen.deadline;
        else if (attempt.response) return attempt.response;
        else throw attempt.error;
      }
    },
  };
}

/**
 * Runs `wait` with the delay that a server asked for. While other calls wait too, up to half as much is added at
 * random, so that they do not all come back at once. `slack` is how much later would be too late.
 */
async function spreadOut(asked: number, slack: number, wait: (delay: number) => Promise<void>): Promise<void> {
  const spread = waitingCalls > 0 ? Math.min(asked / 2, slack / 2, maxSpread) : 0;
  waitingCalls++;
  try {
    await wait(asked + Math.floor(spread * Math.random()));
  } finally {
    waitingCalls--;
  }
}

async function tryOnce(request: HttpRequest, next: Next, timeLeft: number): Promise<Attempt> {
  const timeout = Math.max(1, Math.ceil(timeLeft));
  try {
    return { request, response: await next(timeout < request.timeout ? { ...request, timeout } : request) };
  } catch (error) {
    if (isControlFlow(error) || !isRestError(error)) throw error;
    return { request, error };
  }
}

/** Version 4 (RFC 9562, 5.4). `crypto.randomUUID` is missing on a page of plain HTTP, and in React Native. */
function randomUuid(): string {
  const variant = (0x80 | (Number.parseInt(randomHex(1), 16) & 0x3f)).toString(16);
  return [randomHex(4), randomHex(2), `4${randomHex(2).slice(1)}`, variant + randomHex(1), randomHex(6)].join("-");
}
