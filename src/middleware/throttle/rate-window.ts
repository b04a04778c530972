/** Allows `limit` starts in any `interval`. */
export class RateWindow {
  readonly #limit: number;
  readonly #interval: number;
  /** When the last `limit` requests started, as a ring. */
  readonly #starts: number[] = [];
  #oldest = 0;

  constructor(limit: number, interval: number) {
    this.#limit = limit;
    this.#interval = interval;
  }

  get isIdle(): boolean {
    return this.#timeLeftOf(this.#starts.at(this.#oldest - 1)) === 0;
  }

  /** Milliseconds until there is room for a start. */
  delay(): number {
    return this.#timeLeftOf(this.#starts[this.#oldest]);
  }

  count(): void {
    this.#starts[this.#oldest] = performance.now();
    this.#oldest = (this.#oldest + 1) % this.#limit;
  }

  #timeLeftOf(start = -Infinity): number {
    return Math.max(0, start + this.#interval - performance.now());
  }
}
