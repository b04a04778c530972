import { startTimer, type Timer } from "../../platform/timers.js";

const steps = 4;

/**
 * The time that a store has for an answer. It runs in steps: when our own event loop stalls, timers fire before the
 * answers that have come meanwhile are read, and that costs one step instead of all the time.
 */
export class StoreClock {
  #timer: Timer;
  #isAwaited = true;

  constructor(milliseconds: number, onTimeout: () => void) {
    const run = (left: number): void => {
      this.#timer = startTimer(milliseconds / steps, left > 1 ? () => run(left - 1) : onTimeout);
      if (!this.#isAwaited) this.release();
    };
    run(steps);
  }

  /** Runs on, but no longer keeps the process alive. */
  release(): void {
    this.#isAwaited = false;
    this.#timer?.unref?.();
  }

  stop(): void {
    clearTimeout(this.#timer);
  }
}
