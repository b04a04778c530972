import { atEndOfTurn } from "../../platform/timers.js";

const waiting: { end(): void }[] = [];

/**
 * Ends a body later in this turn of the event loop, with all others that arrive in it. Decoding them back to back keeps
 * the processor's caches warm, which socket reads and writes in between would not.
 */
export function endInBatch(body: { end(): void }): void {
  if (waiting.push(body) === 1) atEndOfTurn(endAll);
}

function endAll(): void {
  for (const body of waiting.splice(0)) body.end();
}
