import type { HttpRequest } from "../../http/http-request.js";
import { abortError, onAbort } from "../../platform/abort.js";
import { ignore } from "../../platform/functions.js";
import { Queue } from "../../platform/queue.js";
import { isWorkerd } from "../../platform/runtime.js";
import { startTimer } from "../../platform/timers.js";

/** Requests that wait to be woken, first come first served. One that is aborted leaves. */
export class RequestQueue {
  readonly #queue = new Queue<() => void>();
  readonly #onLeave: () => void;

  constructor(onLeave: () => void = ignore) {
    this.#onLeave = onLeave;
  }

  get isEmpty(): boolean {
    return this.#queue.size === 0;
  }

  wait(request: HttpRequest): Promise<void> {
    return new Promise((resolve, reject) => {
      let stopListening = ignore;
      // workerd ends a request that waits for another one and has no timer of its own.
      const keepAlive = isWorkerd() ? startTimer(2 ** 31 - 1, ignore) : undefined;
      const remove = (): void => {
        clearTimeout(keepAlive);
        stopListening();
        this.#queue.remove(wake);
      };
      const wake = (): void => {
        remove();
        resolve();
      };
      this.#queue.addLast(wake);
      if (!request.signal) return;
      stopListening = onAbort(request.signal, () => {
        remove();
        reject(abortError(request));
        this.#onLeave();
      });
    });
  }

  wakeFirst(): void {
    this.#queue.first?.();
  }
}
