import { RestError } from "../errors/rest-error.js";
import type { HttpRequest } from "../http/http-request.js";

interface Watch {
  readonly listeners: Set<() => void>;
  notify(): void;
}

// One listener per signal, however many calls share it: past ten, Node warns of a leak.
const watches = /* @__PURE__ */ new WeakMap<AbortSignal, Watch>();

/** Calls `listener` when the signal aborts, at once if it has. Returns a function that stops listening. */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const { listeners, notify } = watches.get(signal) ?? watch(signal);
  if (signal.aborted) {
    listener();
  } else {
    if (!listeners.size) signal.addEventListener("abort", notify);
    listeners.add(listener);
  }
  return () => {
    // Node holds on to a signal of `AbortSignal.any` for as long as it has a listener.
    if (listeners.delete(listener) && !listeners.size) signal.removeEventListener("abort", notify);
  };
}

/** Runs work under a signal that aborts when any of these does. `AbortSignal.any` is not everywhere, and leaks on Node. */
export async function underSignals<Result>(
  signals: readonly AbortSignal[],
  work: (signal: AbortSignal | undefined) => Promise<Result>,
): Promise<Result> {
  if (signals.length < 2) return await work(signals[0]);
  const controller = new AbortController();
  const stops = signals.map((signal) => onAbort(signal, () => controller.abort(signal.reason)));
  try {
    return await work(controller.signal);
  } finally {
    for (const stop of stops) stop();
  }
}

function watch(signal: AbortSignal): Watch {
  const listeners = new Set<() => void>();
  function notify(): void {
    signal.removeEventListener("abort", notify);
    for (const listener of listeners) listener();
    listeners.clear();
  }
  watches.set(signal, { listeners, notify });
  return { listeners, notify };
}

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
