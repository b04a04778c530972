import { checkOptions, counting, positive } from "../errors/option-checks.js";
import { refuse } from "../errors/rest-error.js";
import { abortError } from "../http/abort.js";
import type { HttpRequest } from "../http/http-request.js";
import type { Middleware } from "../http/middleware.js";
import { ignore } from "../platform/ignore.js";
import { isWorkerd } from "../platform/runtime.js";
import { onAbort } from "../platform/signals.js";
import { startTimer, type Timer } from "../platform/timers.js";

/** Settings of {@link throttle}. */
interface ThrottleOptions {
  /** The most requests in flight. A stream is in flight until it ends or is cancelled. */
  readonly concurrency?: number | undefined;
  /** The most requests that start within any one `interval`. */
  readonly limit?: number | undefined;
  /** In milliseconds. 1,000 by default. */
  readonly interval?: number | undefined;
}

/**
 * Holds requests back, first come first served. It is innermost, so it counts every attempt and redirect, and a
 * call holds no place while it waits for a token or a retry. Clients that share one instance share its limits.
 */
export function throttle(options: ThrottleOptions): Middleware {
  checkOptions("throttle()", options, { concurrency: counting, limit: counting, interval: positive });
  if (!options.concurrency && !options.limit) refuse("throttle() needs a concurrency or a limit");
  const gate = new Gate(options.concurrency ?? Infinity, options.limit, options.interval ?? 1000);
  return {
    name: "throttle",
    innermost: true,
    async handle(request, next) {
      await gate.enter(request);
      const leave = (): void => gate.leave();
      const response = await next(request).catch((error) => {
        leave();
        throw error;
      });
      if (!response.wholeBody) return response.with({ body: watched(response.stream(), leave) });
      leave();
      return response;
    },
  };
}

class Gate {
  /** A set keeps its order, and lets an aborted call leave from the middle. */
  readonly #waiting = new Set<() => void>();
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
      this.#waiting.add(admit);
      if (request.signal) {
        stopListening = onAbort(request.signal, () => {
          clearTimeout(awake);
          this.#waiting.delete(admit);
          reject(abortError(request));
          this.#advance();
        });
      }
      this.#advance();
    });
  }

  leave(): void {
    this.#inFlight--;
    this.#advance();
  }

  /** A timer runs only while someone waits for it, so an idle throttle does not keep the process alive. */
  #advance(): void {
    clearTimeout(this.#timer);
    for (const admit of this.#waiting) {
      if (this.#inFlight >= this.concurrency) return;
      if (this.limit) {
        const now = performance.now();
        const wait = (this.#starts[this.#oldest] ?? -Infinity) + this.interval - now;
        if (wait > 0) {
          this.#timer = startTimer(Math.ceil(wait), () => this.#advance());
          return;
        }
        this.#starts[this.#oldest] = now;
        this.#oldest = (this.#oldest + 1) % this.limit;
      }
      this.#waiting.delete(admit);
      this.#inFlight++;
      admit();
    }
  }
}

/** The same stream, with a call when it ends, fails or is cancelled, whether or not anyone is reading. */
function watched(stream: ReadableStream<Uint8Array>, onEnd: () => void): ReadableStream<Uint8Array> {
  const reader = stream.getReader();
  reader.closed.then(onEnd, onEnd);
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await reader.read();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
}
