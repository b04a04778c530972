import { abortError, onAbort } from "./abort.js";
import type { HttpRequest } from "./http-request.js";

export type Timer = ReturnType<typeof setTimeout> | undefined;

/** Like `setTimeout`, which would fire at once for `Infinity` or anything past 24 days. */
export function startTimer(milliseconds: number, callback: () => void): Timer {
  return milliseconds < 2 ** 31 ? setTimeout(callback, milliseconds) : undefined;
}

/** Waits, unless the request is aborted. */
export function sleep(request: HttpRequest, milliseconds: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = startTimer(milliseconds, () => {
      stopListening?.();
      resolve();
    });
    const stopListening =
      request.signal &&
      onAbort(request.signal, () => {
        clearTimeout(timer);
        reject(abortError(request));
      });
  });
}
