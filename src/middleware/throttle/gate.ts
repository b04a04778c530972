import type { HttpRequest } from "../../http/http-request.js";
import { abortError, onAbort } from "../../platform/abort.js";
import { ignore } from "../../platform/functions.js";
import { Queue } from "../../platform/queue.js";
import { isWorkerd } from "../../platform/runtime.js";
import { startTimer, type Timer } from "../../platform/timers.js";

/** Lets requests through in the order of their coming, within a limit of concurrency and one of rate. */
export class Gate {
  readonly #queue = new Queue<() => void>();
  /** When the last `limit` requests started, as a ring. */
  readonly #starts: number[] = [];
  #oldest = 0;
  #inFlight = 0;
  #timer: Timer;

  constructor(
    private readonly concurrency: number,
    private readonly limit: number | undefined,
    private readonly interval: number,
  ) {}

  /** Resolves when the request may start. It must `leave` when it ends. */
  enter(request: HttpRequest): Promise<void> {
    return new Promise((resolve, reject) => {
      let stopListening = ignore;
      // workerd ends a request that waits for another one and has no timer of its own.
      const awake = isWorkerd() ? startTimer(2 ** 31 - 1, ignore) : undefined;
      const admit = (): void => {
        clearTimeout(awake);
        stopListening();
        resolve();
      };
      this.#queue.addLast(admit);
      if (request.signal) {
        stopListening = onAbort(request.signal, () => {
          clearTimeout(awake);
          this.#remove(admit);
          reject(abortError(request));
        });
      }
      this.#advance();
    });
  }

  leave(): void {
    this.#inFlight--;
    this.#advance();
  }

  #advance(): void {
    while (this.#queue.first && this.#inFlight < this.concurrency) {
      const wait = this.#claimStart();
      if (wait > 0) {
        clearTimeout(this.#timer);
        this.#timer = startTimer(Math.ceil(wait), () => this.#advance());
        return;
      }
      const admit = this.#queue.first;
      this.#remove(admit);
      this.#inFlight++;
      admit();
    }
  }

  /** Counts a start against the rate and returns 0, or returns the milliseconds until there is room for one. */
  #claimStart(): number {
    if (!this.limit) return 0;
    const now = performance.now();
    const wait = (this.#starts[this.#oldest] ?? -Infinity) + this.interval - now;
    if (wait > 0) return wait;
    this.#starts[this.#oldest] = now;
    this.#oldest = (this.#oldest + 1) % this.limit;
    return 0;
  }

  #remove(admit: () => void): void {
    this.#queue.remove(admit);
    // A timer runs only while someone waits for it, so an idle throttle does not keep the process alive.
    if (!this.#queue.size) clearTimeout(this.#timer);
  }
}
