import type { HttpRequest } from "./http-request.js";
import { RestError } from "./rest-error.js";

// One listener per signal, however many calls share it: past ten, Node warns of a leak.
const listenersOf = /* @__PURE__ */ new WeakMap<AbortSignal, Set<() => void>>();

export function abortError(request: HttpRequest): RestError {
  return new RestError("aborted", "was aborted", { request, cause: request.signal?.reason });
}

/** Calls `listener` when the signal aborts, at once if it has. Returns a function that stops listening. */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const listeners = listenersOf.get(signal) ?? new Set();
  if (!listenersOf.has(signal)) {
    listenersOf.set(signal, listeners);
    signal.addEventListener("abort", () => {
      for (const notify of listeners) notify();
    });
  }
  if (signal.aborted) listener();
  else listeners.add(listener);
  return () => listeners.delete(listener);
}

/** Waits for work that the request's signal cannot stop, but no longer than until the signal aborts. */
export function untilAborted<Value>(request: HttpRequest, work: Promise<Value>): Promise<Value> {
  const { signal } = request;
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const stopListening = onAbort(signal, () => reject(abortError(request)));
    work.then(resolve, reject).then(stopListening);
  });
}
