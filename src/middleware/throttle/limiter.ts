import { isObject } from "../../platform/kinds.js";
import { withinTime } from "../../platform/timers.js";
import { RateWindow } from "./rate-window.js";

/** What is used of a limiter of rate-limiter-flexible. Its times are in seconds, unless their names say otherwise. */
export interface Limiter {
  readonly points?: number | undefined;
  readonly duration?: number | undefined;
  readonly execEvenly?: boolean | undefined;
  /** Rejects with `{ msBeforeNext }` when the points are spent, and with an error when its store fails. */
  consume(key: string): Promise<unknown>;
  /** These two share a pause, with `adaptive`. */
  get?(key: string): Promise<{ readonly msBeforeNext: number } | null>;
  block?(key: string, seconds: number): Promise<unknown>;
}

/** Redis clients hold a command back for as long as they are not connected, so a failure may show only as silence. */
const limiterTimeout = 1000;
/** How long a limiter that has failed is left alone. */
const outageTime = 5000;
/** An older permit may be that of a window which has closed. */
const permitLifetime = 1000;

/** Talks to a limiter that may fail or hang. Its methods do neither. */
export class LimiterClient {
  readonly #limiter: Limiter;
  readonly #sharesPauses: boolean;
  readonly #onError: (error: unknown) => void;
  #downUntil = -Infinity;

  constructor(limiter: Limiter, sharesPauses: boolean, onError: (error: unknown) => void) {
    this.#limiter = limiter;
    this.#sharesPauses = sharesPauses;
    this.#onError = onError;
  }

  /** The limiter's own rate, for one process to keep while the limiter is down. */
  localWindow(): RateWindow | undefined {
    const { points, duration } = this.#limiter;
    return points && duration ? new RateWindow(points, duration * 1000) : undefined;
  }

  /** 0 for a permit, the milliseconds until there may be one, or `undefined` if the limiter is down. */
  take(key: string): Promise<number | undefined> {
    return this.#ask(async () => {
      // Not both at once: a point that is taken during a pause would start the limiter's window before the server's.
      const pause = this.#sharesPauses ? await this.#pauseOf(key) : 0;
      return pause || this.#limiter.consume(key).then(() => 0, delayOf);
    });
  }

  /** Stops every process that shares the limiter, for whole seconds: Redis limiters round down. */
  async pause(key: string, milliseconds: number): Promise<void> {
    await this.#ask(async () => {
      if ((await this.#pauseOf(key)) >= milliseconds) return;
      await this.#limiter.block?.(pauseKey(key), Math.ceil(milliseconds / 1000));
    });
  }

  async #pauseOf(key: string): Promise<number> {
    return Math.max(0, (await this.#limiter.get?.(pauseKey(key)))?.msBeforeNext ?? 0);
  }

  async #ask<Value>(question: () => Promise<Value>): Promise<Value | undefined> {
    if (performance.now() < this.#downUntil) return undefined;
    // A limiter that spreads its permits evenly is slow on purpose.
    const { execEvenly, duration = 0 } = this.#limiter;
    try {
      return await withinTime(question(), limiterTimeout + (execEvenly ? duration * 1000 : 0), "the limiter");
    } catch (error) {
      this.#downUntil = performance.now() + outageTime;
      this.#onError(error);
      return undefined;
    }
  }
}

/** A key of its own, as blocking the bucket's would erase its count. */
function pauseKey(key: string): string {
  return `${key}:paused`;
}

function delayOf(rejection: unknown): number {
  if (!isObject(rejection) || typeof rejection.msBeforeNext !== "number") throw rejection;
  // -1 stands for a key that never expires, which someone may yet delete.
  return rejection.msBeforeNext < 0 ? 1000 : Math.max(1, rejection.msBeforeNext);
}

/** Gets one bucket's permits from a limiter, one at a time. */
export class Permits {
  readonly #client: LimiterClient;
  readonly #key: string;
  readonly #onChange: () => void;
  readonly #whileDown: RateWindow | undefined;
  #isAsking = false;
  #heldUntil = -Infinity;
  #askAgainAt = -Infinity;

  constructor(client: LimiterClient, key: string, onChange: () => void) {
    this.#client = client;
    this.#key = key;
    this.#onChange = onChange;
    this.#whileDown = client.localWindow();
  }

  get isHeld(): boolean {
    return performance.now() < this.#heldUntil;
  }

  get isIdle(): boolean {
    return this.#whileDown?.isIdle ?? true;
  }

  /** 0 if a permit is held, and else the milliseconds until it is worth asking. `Infinity` ends with `onChange`. */
  obtain(): number {
    if (this.isHeld) return 0;
    const delay = this.#askAgainAt - performance.now();
    if (delay > 0) return delay;
    if (!this.#isAsking) void this.#ask();
    return Infinity;
  }

  spend(): void {
    this.#heldUntil = -Infinity;
    this.#whileDown?.count();
  }

  pauseAll(milliseconds: number): void {
    void this.#client.pause(this.#key, milliseconds);
  }

  async #ask(): Promise<void> {
    this.#isAsking = true;
    const delay = (await this.#client.take(this.#key)) ?? this.#whileDown?.delay() ?? 0;
    this.#isAsking = false;
    if (delay > 0) this.#askAgainAt = performance.now() + delay;
    else this.#heldUntil = performance.now() + permitLifetime;
    this.#onChange();
  }
}
