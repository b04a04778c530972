import { RestError } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import { abortError, onAbort, underSignals } from "../../platform/abort.js";
import { ignore } from "../../platform/functions.js";
import { SharedWork } from "../../platform/shared-work.js";
import { startTimer, type Timer } from "../../platform/timers.js";

/** What the work of a renewal runs its steps in. The calls that wait keep the time, so no timer outlives them. */
export interface RenewalScope {
  /** Aborts when no call waits any more. */
  readonly signal: AbortSignal;
  /** Runs a function of the user's. It cannot be stopped, so a later call may have its result. */
  call<Value>(overdueMessage: string, run: (signal: AbortSignal) => Value | PromiseLike<Value>): Promise<Value>;
  /** Sends one token request. */
  send<Value>(spendsRefreshToken: boolean, run: (signal: AbortSignal) => Promise<Value>): Promise<Value>;
}

interface Step {
  readonly startedAt: number;
  /** What a call gets whose time for this step has run out. Without it, the step is a token request. */
  readonly overdueMessage: string | undefined;
  /** The step is not stopped for being overdue until it has had this long. */
  readonly minTime: number;
  readonly controller: AbortController;
  fail(error: unknown): void;
}

/**
 * A user's function has at least this long. So has a request with a refresh token, even if no call waits for it: its
 * response may hold the only refresh token that still works.
 */
const minTime = 30_000;

/** Runs one renewal at a time, for all the calls that wait. No one call's signal or timeout ends it for the others. */
export class Renewals<Result> {
  readonly #waiting = new Set<HttpRequest>();
  #work: SharedWork<Result> | undefined;
  /** Settles when the last renewal has really ended, which may be after it was aborted. */
  #ended: Promise<unknown> = Promise.resolve();
  #step: Step | undefined;

  /** Joins the running renewal, or starts `renew`. Gives `undefined` after `maxWait`. */
  async wait(
    request: HttpRequest,
    maxWait: number,
    renew: (scope: RenewalScope) => Promise<Result>,
  ): Promise<Result | undefined> {
    if (!this.#work?.isRunning) this.#work = new SharedWork((signal) => this.#runAfterLast(signal, renew));
    const work = this.#work;
    const overdue = new AbortController();
    let overdueError: Error | undefined;
    this.#waiting.add(request);
    const stopWatching = this.#watchSteps(request, (error) => {
      overdueError = error;
      overdue.abort();
    });
    try {
      return await underSignals([overdue.signal, ...(request.signal ? [request.signal] : [])], (signal) =>
        work.wait({ signal, timeout: maxWait }, () => {
          if (signal?.aborted) throw overdueError ?? abortError(request);
          return undefined;
        }),
      );
    } finally {
      stopWatching();
      this.#waiting.delete(request);
      if (request.signal?.aborted && !this.#waiting.size && this.#step?.overdueMessage) this.#step.controller.abort();
    }
  }

  #runAfterLast(signal: AbortSignal, renew: (scope: RenewalScope) => Promise<Result>): Promise<Result> {
    const result = this.#ended.then(() => {
      if (signal.aborted) throw abandoned();
      return renew({
        signal,
        call: (overdueMessage, run) => this.#runStep({ overdueMessage, minTime }, run),
        send: (spendsRefreshToken, run) => this.#send(signal, spendsRefreshToken ? minTime : 0, run),
      });
    });
    this.#ended = result.catch(ignore);
    return result;
  }

  async #send<Value>(signal: AbortSignal, grace: number, run: (signal: AbortSignal) => Promise<Value>): Promise<Value> {
    if (signal.aborted) throw abandoned();
    let timer: Timer;
    const stop = (): void => this.#step?.fail(abandoned());
    const stopListening = onAbort(signal, () => {
      if (grace) timer = startTimer(grace, stop);
      else stop();
    });
    try {
      return await this.#runStep({ overdueMessage: undefined, minTime: grace }, run);
    } finally {
      stopListening();
      clearTimeout(timer);
    }
  }

  #runStep<Value>(
    limits: Pick<Step, "overdueMessage" | "minTime">,
    run: (signal: AbortSignal) => Value | PromiseLike<Value>,
  ): Promise<Value> {
    const controller = new AbortController();
    return new Promise<Value>((resolve, reject) => {
      function fail(error: unknown): void {
        reject(error);
        controller.abort();
      }
      this.#step = { ...limits, startedAt: performance.now(), controller, fail };
      Promise.resolve(run(controller.signal)).then(resolve, reject);
    }).finally(() => {
      this.#step = undefined;
    });
  }

  /**
   * Gives each step the request's timeout. When that runs out, the step fails if no call would wait longer, and else
   * this call leaves. The time between steps, such as a retry's delay, does not count. Returns a function that stops.
   */
  #watchSteps(request: HttpRequest, leave: (error: Error) => void): () => void {
    const joinedAt = performance.now();
    let timer: Timer;
    const check = (): void => {
      const step = this.#step;
      const limit = Math.max(request.timeout, step?.overdueMessage ? minTime : 0);
      const since = step?.overdueMessage ? step.startedAt : Math.max(step?.startedAt ?? Infinity, joinedAt);
      const timeLeft = since + limit - performance.now();
      // A step that starts later cannot be overdue before a whole timeout has passed.
      timer = startTimer(timeLeft > 0 ? Math.min(timeLeft, request.timeout) : request.timeout, check);
      if (!step || timeLeft > 0) return;
      const error = step.overdueMessage
        ? new Error(step.overdueMessage)
        : new RestError("timeout", `the token request's timeout of ${limit} ms ran out`);
      const hasHadItsTime = performance.now() >= step.startedAt + step.minTime;
      if (hasHadItsTime && !this.#isAwaitedPast(limit)) step.fail(error);
      else leave(error);
    };
    check();
    return () => clearTimeout(timer);
  }

  /** A call without a timeout must not keep a step that hangs from ever being tried again. */
  #isAwaitedPast(limit: number): boolean {
    for (const { timeout } of this.#waiting) if ((timeout === Infinity ? minTime : timeout) > limit) return true;
    return false;
  }
}

function abandoned(): Error {
  return new Error("no call waits for the token");
}
