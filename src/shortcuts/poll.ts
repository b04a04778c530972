import { type AnyRequest, type ApiRequest, planOf } from "../core/api-request.js";
import { startCall } from "../core/call-context.js";
import { type OkValue, okValue } from "../core/outcome.js";
import { checkedRequest, errorForCaller, outcomeOf } from "../core/repeating.js";
import { callable, checkOptions, either, having, notNegative } from "../errors/option-checks.js";
import { RestError, refuse, withCallerStack } from "../errors/rest-error.js";
import type { HttpRequest } from "../http/http-request.js";
import type { HttpResponse } from "../http/http-response.js";
import { retryAfterOf } from "../http/rate-limit-headers.js";
import { underSignals, untilAborted } from "../platform/abort.js";
import { sleep, startTimer } from "../platform/timers.js";

/** Settings of {@link poll}. */
interface PollOptions<Value> {
  /** Whether this value is the last. What it throws ends the polling. */
  readonly until: (value: Value) => boolean | Promise<boolean>;
  /**
   * Milliseconds between requests, or a function of how many have been made. By default 250, growing by half each time
   * up to 10,000. A response's `Retry-After` takes its place.
   */
  readonly delay?: number | ((attempt: number) => number) | undefined;
  /** Milliseconds for all requests and waits together. None by default. */
  readonly deadline?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Gets each value, the last one too. It is awaited. */
  readonly onPoll?: ((value: Value, response: HttpResponse) => unknown) | undefined;
}

/**
 * Repeats a request until its value satisfies `until`, and resolves to that value. An outcome that is not `ok` is a
 * `status` error, unless it is a 429 or a 503 with `Retry-After`.
 *
 * @example
 * const job = await poll(client.jobs(id).get(), { until: (job) => job.state !== "running", deadline: 60_000 });
 */
export function poll<Declared, Done extends OkValue<Declared>>(
  request: AnyRequest<Declared>,
  options: Omit<PollOptions<OkValue<Declared>>, "until"> & {
    readonly until: (value: OkValue<Declared>) => value is Done;
  },
): Promise<Done>;
/** Repeats a request until its value satisfies `until`, and resolves to that value. */
export function poll<Declared>(
  request: AnyRequest<Declared>,
  options: PollOptions<OkValue<Declared>>,
): Promise<OkValue<Declared>>;
export async function poll<Declared>(
  given: AnyRequest<Declared>,
  options: PollOptions<OkValue<Declared>>,
): Promise<OkValue<Declared>> {
  const request = checkedRequest("poll()", given);
  try {
    checkOptions("poll()", options, rules, ["until"]);
    return await pollToDeadline(revalidating(request), options);
  } catch (error) {
    throw errorForCaller(request, withCallerStack(error));
  }
}

const rules = {
  until: callable,
  delay: either(notNegative, callable),
  deadline: notNegative,
  signal: having("addEventListener", "an AbortSignal"),
  onPoll: callable,
};

/** A fresh response in `cache()` would hide the change. Without one, the header would only cost browsers a preflight. */
function revalidating<Declared>(request: ApiRequest<Declared>): ApiRequest<Declared> {
  const { chain, headers } = planOf(request);
  const isCached = chain.middleware.some(({ name }) => name === "cache") && !headers.has("cache-control");
  return isCached ? request.header("cache-control", "no-cache") : request;
}

async function pollToDeadline<Declared>(
  request: ApiRequest<Declared>,
  options: PollOptions<OkValue<Declared>>,
): Promise<OkValue<Declared>> {
  const { until, delay = backoff, deadline = Infinity, onPoll } = options;
  let response: HttpResponse | undefined;
  // What the errors name, also before any response has come.
  const named = startCall(planOf(request), {});

  async function repeat(waiting: HttpRequest): Promise<OkValue<Declared>> {
    for (let attempt = 1; ; attempt++) {
      const outcome = await outcomeOf(request, waiting.signal);
      response = outcome.response;
      const asked = retryAfterOf(response);
      const isBusy = asked !== undefined && (response.status === 429 || response.status === 503);
      if (!isBusy) {
        const value = okValue<Declared>(outcome);
        await onPoll?.(value, response);
        if (await until(value)) return value;
      }
      response.discard();
      const wait = asked || (typeof delay === "number" ? delay : delay(attempt));
      if (!notNegative.accepts(wait)) refuse(`the delay of poll() must be ${notNegative.expected}`);
      await sleep(waiting, wait);
    }
  }

  const clock = new AbortController();
  const timer = startTimer(deadline, () => clock.abort());
  try {
    return await underSignals(options.signal ? [options.signal, clock.signal] : [clock.signal], (signal) => {
      const waiting = { ...named, signal };
      return untilAborted(waiting, repeat(waiting));
    });
  } catch (error) {
    if (!clock.signal.aborted) throw error;
    const details = response ? { response } : { request: named };
    throw new RestError("timeout", `was polled until the deadline of ${deadline} ms ran out`, details);
  } finally {
    clearTimeout(timer);
  }
}

function backoff(attempt: number): number {
  return Math.min(250 * 1.5 ** (attempt - 1), 10_000);
}
