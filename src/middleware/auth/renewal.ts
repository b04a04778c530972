import type { HttpRequest } from "../../http/http-request.js";
import { untilAborted } from "../../platform/abort.js";
import { ignore } from "../../platform/functions.js";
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
  readonly afterSubstitute: number;
}

/** One request for a token, which any number of calls wait for. Its clock runs only while some do. */
export class Renewal<Value> implements RenewalScope {
  readonly #controller = new AbortController();
  readonly #result: Promise<Value>;
  readonly #grace: Grace;
  #fail: (error: Error) => void = ignore;
  #limit = { time: Infinity, reason: "" };
  #timer: Timer;
  #waiting = 0;
  #hasEnded = false;

  constructor(work: (scope: RenewalScope) => Promise<Value>, grace: Grace) {
    this.#grace = grace;
    this.#result = new Promise<Value>((resolve, reject) => {
      this.#fail = reject;
      // A step later, so that work which calls its own client finds this renewal, and starts no other.
      Promise.resolve(this)
        .then(work)
        .finally(() => this.#end())
        .then(resolve, reject);
    });
    this.#result.catch(ignore);
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Whether a call that comes now can still hope for a result. */
  get isOpen(): boolean {
    return !this.#hasEnded && performance.now() < this.#limit.time;
  }

  limitTime(milliseconds: number, reason: string): void {
    this.#limit = { time: performance.now() + milliseconds, reason };
    if (this.#waiting) this.#watchLimit();
  }

  /** Waits until the work ends or the request is aborted. After `patience`, a substitute will do if there is one. */
  async waitFor(request: HttpRequest, patience: number, substitute: () => Value | undefined): Promise<Value> {
    let timer: Timer;
    const result = new Promise<Value>((resolve, reject) => {
      this.#result.then(resolve, reject);
      timer = startTimer(patience, () => {
        const value = substitute();
        if (value) resolve(value);
      });
    });
    if (++this.#waiting === 1) this.#watchLimit();
    try {
      return await untilAborted(request, result);
    } finally {
      clearTimeout(timer);
      const grace = request.signal?.aborted ? this.#grace.afterAbort : this.#grace.afterSubstitute;
      if (--this.#waiting === 0) this.#giveUpAfter(grace, "nobody waits for the token");
    }
  }

  #watchLimit(): void {
    this.#giveUpAfter(this.#limit.time - performance.now(), this.#limit.reason);
  }

  #giveUpAfter(milliseconds: number, reason: string): void {
    if (this.#hasEnded) return;
    const giveUp = (): void => {
      this.#end();
      this.#fail(new Error(reason));
      this.#controller.abort();
    };
    clearTimeout(this.#timer);
    if (milliseconds > 0) this.#timer = startTimer(milliseconds, giveUp);
    else giveUp();
  }

  #end(): void {
    this.#hasEnded = true;
    clearTimeout(this.#timer);
  }
}
