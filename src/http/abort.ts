import { RestError } from "../errors/rest-error.js";
import { onAbort } from "../platform/signals.js";
import type { HttpRequest } from "./http-request.js";

export function abortError(request: HttpRequest): RestError {
  return new RestError("aborted", "was aborted", { request, cause: request.signal?.reason });
}

/** Waits for work that the request's signal cannot stop, but no longer than until the signal aborts. */
export function untilAborted<Value>(request: HttpRequest, work: Promise<Value>): Promise<Value> {
  const { signal } = request;
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const stopListening = onAbort(signal, () => reject(abortError(request)));
    work.then(stopListening, stopListening);
    work.then(resolve, reject);
  });
}
