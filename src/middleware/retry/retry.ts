import { isRestError } from "../../errors/rest-error.js";
import { isControlFlow } from "../../errors/thrown.js";
import { callState } from "../../http/call-state.js";
import { type HttpRequest, isReplayable } from "../../http/http-request.js";
import type { Middleware, Next } from "../../http/middleware.js";
import { listOf } from "../../platform/records.js";
import { sleep } from "../../platform/timers.js";
import { IdempotencyKeys } from "./idempotency-key.js";
import { type Attempt, isIdempotent, Policy, type RetryPolicy } from "./retry-policy.js";

/** What one call has spent. Its redirects share it. */
interface Budget {
  readonly start: number;
  readonly used: Map<Policy, number>;
}

/** No timer reaches further. */
const maxDelay = 2 ** 31 - 1;

/** The most that is added to a wait, in milliseconds. */
const maxSpread = 10_000;

/** The calls that are waiting for as long as a server asked. Those of all clients count, as they may share a server. */
let waitingCalls = 0;

/** As the drift check sees it, which runs no middleware. */
export interface RetryMiddleware extends Middleware {
  /** The header in which it gives a write its idempotency key, if it does. */
  readonly keyHeader: string | undefined;
}

/**
 * Repeats a failed attempt. When retries run out, the last response is the outcome.
 * In a list, the first policy that covers a failure handles it, from its own budget.
 *
 * @example
 * retry([{ statuses: [429], retries: 5 }, { statuses: ["5xx"], delay: 100 }]);
 */
export function retry(policy: RetryPolicy | readonly RetryPolicy[] = {}): Middleware {
  const policies = listOf(policy).map((given) => new Policy(given));
  const keys = new IdempotencyKeys(policies.find(({ given }) => given.idempotencyKey)?.given.idempotencyKey);
  const lastDeadline = policies.length ? Math.max(...policies.map(({ deadline }) => deadline)) : Infinity;
  const budgets = callState<Budget>("retry budget", () => ({ start: performance.now(), used: new Map() }));

  function timeLeft({ call }: HttpRequest, deadline: number): number {
    return deadline === Infinity ? deadline : budgets.of(call).start + deadline - performance.now();
  }

  /** `previous` is the policy that has repeated the request, if this attempt is not the first. */
  async function policyFor(attempt: Attempt, previous: Policy | undefined): Promise<Policy | undefined> {
    const { request, response, error } = attempt;
    if (error?.code === "aborted" || !isReplayable(request)) return undefined;
    const hasKey = keys.of(request) !== undefined;
    // The server is still at work on an earlier attempt with this key.
    const isStillRunning = hasKey && response?.status === 409;
    for (const each of policies) {
      if (!hasKey && !each.mayRepeat(request)) continue;
      const isListed = each.lists(attempt) || (isStillRunning && each === previous);
      if ((await each.given.when?.(attempt)) ?? isListed) return each;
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
    const { least, isAsked } = await chosen.waitAfter(attempt, failed);
    if (isAsked && least > chosen.maxRetryAfter) return false;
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
    await (isAsked ? spreadOut(least, slack, wait) : wait(least));
    return true;
  }

  const middleware: RetryMiddleware = {
    name: "retry",
    keyHeader: keys.areMade ? keys.header : undefined,
    async handle(given, next) {
      const ownKey = keys.of(given);
      if (ownKey !== undefined) given.call.idempotencyKey = ownKey;
      const needsKey = keys.areMade && ownKey === undefined && !isIdempotent(given);
      let request = needsKey ? await keys.addTo(given) : given;
      let previous: Policy | undefined;
      for (;;) {
        const attempt = await tryOnce(request, next, timeLeft(request, previous?.deadline ?? lastDeadline));
        const mayBeCovered = previous || policies.some((each) => each.given.when || each.lists(attempt));
        const chosen: Policy | undefined = mayBeCovered ? await policyFor(attempt, previous) : undefined;
        if (!chosen || !(await backOff(chosen, attempt))) {
          if (attempt.response) return attempt.response;
          throw attempt.error;
        }
        previous = chosen;
        if (request.reauthorize) request = await request.reauthorize(request);
      }
    },
  };
  return middleware;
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
