// One listener per signal, however many calls share it: past ten, Node warns of a leak.
const listenersOf = /* @__PURE__ */ new WeakMap<AbortSignal, Set<() => void>>();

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
