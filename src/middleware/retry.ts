import type { RestError } from "../errors/rest-error.js";
import { type HttpRequest, isReplayable } from "../http/http-request.js";
import type { Middleware } from "../http/middleware.js";
import { sleep } from "../http/timer.js";
import { listOf } from "../platform/records.js";
import { type Attempt, hasIdempotencyKey, idempotentMethods, Policy, type RetryPolicy } from "./retry-policy.js";

/** What one call has spent. Its redirects share it. */
interface Budget {
  readonly start: number;
  readonly used: Map<Policy, number>;
  key?: string;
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
  const makeKey = policies.find(({ given }) => given.idempotencyKey)?.given.idempotencyKey;
  const lastDeadline = policies.length ? Math.max(...policies.map(({ deadline }) => deadline)) : Infinity;
  const asksAboutAll = policies.some(({ given }) => given.when);

  function budgetOf({ call }: HttpRequest): Budget {
    if (!call.state.has(policies)) call.state.set(policies, { start: performance.now(), used: new Map() });
    return call.state.get(policies) as Budget;
  }

  function withKey(request: HttpRequest): HttpRequest {
    if (!makeKey || idempotentMethods.includes(request.method) || hasIdempotencyKey(request)) return request;
    const budget = budgetOf(request);
    budget.key ??= makeKey === true ? randomUuid() : makeKey();
    return { ...request, headers: { ...request.headers, "idempotency-key": budget.key } };
  }

  function timeLeft(request: HttpRequest, deadline: number): number {
    return deadline === Infinity ? deadline : budgetOf(request).start + deadline - performance.now();
  }

  async function policyFor(attempt: Attempt): Promise<Policy | undefined> {
    if (attempt.error?.code === "aborted" || !isReplayable(attempt.request)) return undefined;
    for (const each of policies) {
      if (each.allows(attempt.request) && ((await each.given.when?.(attempt)) ?? each.covers(attempt))) return each;
    }
    return undefined;
  }

  /** Waits for the next attempt and returns its policy, or returns nothing if there is to be none. */
  async function backOff(failed: Attempt): Promise<Policy | undefined> {
    const chosen = await policyFor(failed);
    if (!chosen) return undefined;
    const { used } = budgetOf(failed.request);
    const attempt = (used.get(chosen) ?? 0) + 1;
    if (attempt > chosen.retries) return undefined;
    const delay = chosen.delayAfter(attempt, failed.response);
    if (delay >= timeLeft(failed.request, chosen.deadline)) return undefined;
    used.set(chosen, attempt);
    try {
      await chosen.given.onRetry?.({ ...failed, attempt, delay });
    } finally {
      failed.response?.discard();
    }
    await sleep(failed.request, delay);
    return chosen;
  }

  return {
    name: "retry",
    async handle(given, next) {
      const request = withKey(given);
      for (let deadline = lastDeadline; ; ) {
        const left = Math.max(1, Math.ceil(timeLeft(request, deadline)));
        let attempt: Attempt;
        try {
          attempt = { request, response: await next(left < request.timeout ? { ...request, timeout: left } : request) };
        } catch (error) {
          attempt = { request, error: error as RestError };
        }
        const chosen = (asksAboutAll || policies.some((each) => each.covers(attempt))) && (await backOff(attempt));
        if (chosen) deadline = chosen.deadline;
        else if (attempt.response) return attempt.response;
        else throw attempt.error;
      }
    },
  };
}

/** Version 4 (RFC 9562, 5.4). A page on plain HTTP has no `crypto.randomUUID`. */
function randomUuid(): string {
  const random = crypto.getRandomValues(new Uint8Array(36));
  return "xxxxxxxx-xxxx-4xxx-vxxx-xxxxxxxxxxxx".replace(/[xv]/g, (slot, index) => {
    const bits = random[index] as number;
    return (slot === "x" ? bits % 16 : 8 + (bits % 4)).toString(16);
  });
}
