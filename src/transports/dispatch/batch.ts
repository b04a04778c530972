const waiting: { end(): void }[] = [];
let realSetImmediate: ((callback: () => void) => unknown) | undefined;

/**
 * Ends a body later in this turn of the event loop, with all others that arrive in it. Decoding them back to back keeps
 * the processor's caches warm, which socket reads and writes in between would not.
 */
export function endInBatch(body: { end(): void }): void {
  realSetImmediate ??= findRealSetImmediate();
  if (waiting.push(body) > 1) return;
  if (realSetImmediate) realSetImmediate(endAll);
  else void Promise.resolve().then(endAll);
}

function endAll(): void {
  for (const body of waiting.splice(0)) body.end();
}

/** A test may have faked it, in its module too, and may never run what the fake is given. */
function findRealSetImmediate(): typeof realSetImmediate {
  const { setImmediate } = process.getBuiltinModule("node:timers");
  return Function.prototype.toString.call(setImmediate).includes("new Immediate(") ? setImmediate : undefined;
}
