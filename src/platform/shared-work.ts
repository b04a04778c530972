import { onAbort } from "./abort.js";
import { ignore } from "./functions.js";
import { isWorkerd } from "./runtime.js";
import { startTimer, type Timer } from "./timers.js";

/** One waiter's own limits, in milliseconds. Neither its signal nor its timeout ends the work for other waiters. */
export interface WaitLimits {
  readonly signal?: AbortSignal | undefined;
  /** `Infinity` by default. */
  readonly timeout?: number | undefined;
  /** How long the work may go on if this waiter is the last to give up, by why it did. 0 by default. */
  readonly graceAfterAbort?: number | undefined;
  readonly graceAfterTimeout?: number | undefined;
}

/**
 * A timeout runs in steps. When the event loop stalls, timers fire before the results that came meanwhile are read,
 * and that then costs one step and not the whole timeout.
 */
const timeoutSteps = 4;

/** One piece of work that any number of callers wait for. It is aborted once all of them have given up. */
export class SharedWork<Value> {
  /** Resolves when the work has ended or has been aborted. */
  readonly ended: Promise<void>;
  readonly #controller = new AbortController();
  readonly #result: Promise<Value>;
  #reject: (reason: unknown) => void = ignore;
  #waiters = 0;
  #graceTimer: Timer;
  #isRunning = true;
  #hasLostWaiter = false;

  /** `work` starts in the next microtask. So it can find this object where its creator has put it. */
  constructor(work: (signal: AbortSignal) => Promise<Value>) {
    this.#result = new Promise<Value>((resolve, reject) => {
      this.#reject = reject;
      Promise.resolve(this.#controller.signal)
        .then(work)
        .finally(() => this.#end())
        .then(resolve, reject);
    });
    this.ended = this.#result.then(ignore, ignore);
  }

  /** False once the work has ended or has been aborted. */
  get isRunning(): boolean {
    return this.#isRunning;
  }

  /** Whether a waiter has given up. The work may hang, so a newcomer that can start its own should do so. */
  get hasLostWaiter(): boolean {
    return this.#hasLostWaiter;
  }

  /** The work's result or error. If the waiter gives up first, what `onGiveUp` returns or throws. */
  wait<Other>(limits: WaitLimits, onGiveUp: () => Other): Promise<Value | Other> {
    const { signal, timeout = Infinity, graceAfterAbort = 0, graceAfterTimeout = 0 } = limits;
    this.#waiters++;
    clearTimeout(this.#graceTimer);
    return new Promise((resolve, reject) => {
      let timer: Timer;
      let stopListening = ignore;
      const stopWaiting = (): void => {
        clearTimeout(timer);
        stopListening();
      };
      const giveUp = (grace: number): void => {
        stopWaiting();
        resolve(Promise.resolve().then(onGiveUp));
        this.#hasLostWaiter = true;
        if (--this.#waiters === 0) this.abandon(grace);
      };
      const step = (left: number): void => {
        timer = startTimer(timeout / timeoutSteps, () => (left > 1 ? step(left - 1) : giveUp(graceAfterTimeout)));
      };
      step(timeoutSteps);
      if (signal) stopListening = onAbort(signal, () => giveUp(graceAfterAbort));
      this.#result.then(stopWaiting, stopWaiting);
      this.#result.then(resolve, reject);
    });
  }

  /** Aborts the work's signal, and rejects all who still wait with `reason`. */
  abort(reason: unknown): void {
    if (!this.#isRunning) return;
    this.#end();
    this.#reject(reason);
    this.#controller.abort(reason);
  }

  /** Aborts the work after `grace` milliseconds, unless a waiter comes. */
  abandon(grace: number): void {
    if (!this.#isRunning) return;
    const abort = (): void => this.abort(new Error("every caller has stopped waiting"));
    if (grace > 0) this.#graceTimer = startTimer(grace, abort);
    else abort();
    // Nobody waits, so this must not keep the process alive.
    this.#graceTimer?.unref?.();
  }

  #end(): void {
    this.#isRunning = false;
    clearTimeout(this.#graceTimer);
  }
}

/** Running work, by a key that all who could share it have in common. */
export class WorkByKey<Work extends SharedWork<unknown>> {
  readonly #running = new Map<string, Work>();

  /** The work that a newcomer should wait for. Work that somebody has given up on may hang, and does not count. */
  find(key: string): Work | undefined {
    const work = this.#running.get(key);
    return work?.isRunning && !work.hasLostWaiter ? work : undefined;
  }

  add(key: string, work: Work): Work {
    // In workerd, I/O belongs to one incoming request, and is dropped with it.
    if (isWorkerd()) return work;
    this.#running.set(key, work);
    void work.ended.then(() => {
      if (this.#running.get(key) === work) this.#running.delete(key);
    });
    return work;
  }

  /** Keeps newcomers from the work that is running now. */
  delete(key: string): void {
    this.#running.delete(key);
  }
}
