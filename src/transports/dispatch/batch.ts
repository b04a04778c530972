import { atEndOfTurn } from "../../platform/timers.js";

const batch: (() => void)[] = [];

/**
 * Goes on with a response later in this turn of the event loop, with all others that arrive in it. Decoding them back to
 * back keeps the processor's caches warm, which socket reads and writes in between would not.
 */
export function inBatch(proceed: () => void): void {
  if (batch.push(proceed) === 1) atEndOfTurn(runBatch);
}

function runBatch(): void {
  for (const proceed of batch.splice(0)) proceed();
}
