import { RestError } from "../errors/rest-error.js";
import { onAbort } from "../platform/signals.js";
import { startTimer, type Timer } from "../platform/timers.js";
import { abortError } from "./abort.js";
import type { HttpRequest } from "./http-request.js";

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

/** Starts the clock of one of the request's time limits. */
export function startTimeout(
  request: HttpRequest,
  setting: "timeout" | "idleTimeout",
  onTimeout: (error: RestError) => void,
): Timer {
  const limit = request[setting];
  return startTimer(limit, () => onTimeout(new RestError("timeout", `${setting} of ${limit} ms ran out`)));
}
