import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import { startTimer, type Timer } from "../../platform/timers.js";
import { LearnedQuota } from "./learned-quota.js";
import { type LimiterClient, Permits } from "./limiter.js";
import { RateWindow } from "./rate-window.js";
import { RequestQueue } from "./request-queue.js";

/** What each bucket of a throttle allows. */
export interface Limits {
  readonly concurrency: number;
  readonly limit: number | undefined;
  readonly interval: number;
  readonly adaptive: boolean;
  readonly limiter: LimiterClient | undefined;
}

/** A request that has passed a gate. */
export interface Passage {
  /** Its response's head has come, or it has failed. */
  respond(response: HttpResponse | undefined): void;
  /** Its response's body has ended too. */
  leave(): void;
}

let gateCount = 0;

/** The limits of one bucket of one throttle, and the requests that wait for them. */
export class Gate {
  readonly id = gateCount++;
  /** The requests that are on their way to the gate or in flight. */
  users = 0;
  readonly #queue = new RequestQueue(() => this.#advance());
  readonly #concurrency: number;
  readonly #window: RateWindow | undefined;
  readonly #quota: LearnedQuota | undefined;
  readonly #permits: Permits | undefined;
  #inFlight = 0;
  #timer: Timer;

  constructor(key: string, { concurrency, limit, interval, adaptive, limiter }: Limits) {
    this.#concurrency = concurrency;
    this.#window = limit ? new RateWindow(limit, interval) : undefined;
    this.#quota = adaptive ? new LearnedQuota() : undefined;
    this.#permits = limiter && new Permits(limiter, key, () => this.#advance());
  }

  /** Whether the limits of this process let a request start now. */
  get hasRoom(): boolean {
    return this.#localDelay() === 0;
  }

  get lacksPermit(): boolean {
    return this.#permits?.isHeld === false;
  }

  /** Whether a new gate would do just as well. */
  get isIdle(): boolean {
    return !this.users && [this.#window, this.#quota, this.#permits].every((limit) => !limit || limit.isIdle);
  }

  /** Resolves when the gate is open and it is this request's turn. It takes nothing: `pass` does. */
  opening(request: HttpRequest): Promise<void> {
    const turn = this.#queue.wait(request);
    this.#advance();
    return turn;
  }

  /** Counts a request that starts now. */
  pass(): Passage {
    this.#inFlight++;
    this.#window?.count();
    this.#permits?.spend();
    const learn = this.#quota?.count();
    return {
      respond: (response) => {
        const pause = learn?.(response);
        if (pause) this.#permits?.pauseAll(pause);
        this.#advance();
      },
      leave: () => {
        this.#inFlight--;
        this.#advance();
      },
    };
  }

  #localDelay(): number {
    if (this.#inFlight >= this.#concurrency) return Infinity;
    return Math.max(this.#window?.delay() ?? 0, this.#quota?.delay() ?? 0);
  }

  #advance(): void {
    // A timer runs only while someone waits for it, so an idle throttle does not keep the process alive.
    clearTimeout(this.#timer);
    if (this.#queue.isEmpty) return;
    const delay = this.#localDelay() || this.#permits?.obtain();
    if (delay) {
      this.#timer = startTimer(Math.ceil(delay), () => this.#advance());
      return;
    }
    this.#queue.wakeFirst();
    // By the next microtask, that request has passed, or has gone to wait for something else.
    void Promise.resolve().then(() => this.#advance());
  }
}
