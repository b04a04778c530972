import type { HttpRequest } from "../../http/http-request.js";
import { abortError } from "../../platform/abort.js";
import { SharedWork } from "../../platform/shared-work.js";
import { startTimer, type Timer } from "../../platform/timers.js";

/** What the work of a renewal knows of it. */
export interface RenewalScope {
  /** Aborts when the renewal is given up. */
  readonly signal: AbortSignal;
  /** Gives the renewal up for this reason, unless it ends in time. */
  limitTime(milliseconds: number, reason: string): void;
}

/** How many milliseconds the work goes on after the last call has left, by why it left. `Infinity` starts no timer. */
export interface Grace {
  readonly afterAbort: number;
  readonly afterTimeout: number;
}

/** One request for a token, which any number of calls wait for. Its clock runs only while some do. */
export class Renewal<Value> {
  readonly #work: SharedWork<Value>;
  readonly #grace: Grace;
  #limit = { time: Infinity, reason: "" };
  #timer: Timer;
  #waiting = 0;

  constructor(work: (scope: RenewalScope) => Promise<Value>, grace: Grace) {
    this.#grace = grace;
    this.#work = new SharedWork((signal) => work({ signal, limitTime: (...limit) => this.#limitTime(...limit) }));
  }

  /** Whether a call that comes now can still hope for a result. */
  get isOpen(): boolean {
    return this.#work.isRunning && performance.now() < this.#limit.time;
  }

  /** The result, or `undefined` after `timeout`. */
  async wait(request: HttpRequest, timeout: number): Promise<Value | undefined> {
    const { signal } = request;
    const { afterAbort: graceAfterAbort, afterTimeout: graceAfterTimeout } = this.#grace;
    if (++this.#waiting === 1) this.#watchLimit();
    try {
      return await this.#work.wait({ signal, timeout, graceAfterAbort, graceAfterTimeout }, () => {
        if (signal?.aborted) throw abortError(request);
        return undefined;
      });
    } finally {
      if (--this.#waiting === 0) clearTimeout(this.#timer);
    }
  }

  #limitTime(milliseconds: number, reason: string): void {
    this.#limit = { time: performance.now() + milliseconds, reason };
    if (this.#waiting) this.#watchLimit();
  }

  #watchLimit(): void {
    const { time, reason } = this.#limit;
    this.#timer = startTimer(time - performance.now(), () => this.#work.abort(new Error(reason)));
  }
}
