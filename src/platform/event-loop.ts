import { nodeModule } from "./node-modules.js";

const chunksPerTurn = 16;

let realSetImmediate: ((callback: () => void) => unknown) | undefined;

/** Calls back once Node's event loop has read its sockets. Elsewhere, it is the next microtask. */
export function atEndOfTurn(callback: () => void): void {
  realSetImmediate ??= findRealSetImmediate();
  if (realSetImmediate) realSetImmediate(callback);
  else void Promise.resolve().then(callback);
}

/** A test may have faked it, in its module too, and may never run what the fake is given. */
function findRealSetImmediate(): typeof realSetImmediate {
  const found = nodeModule("timers")?.setImmediate;
  return found && Function.prototype.toString.call(found).includes("new Immediate(") ? found : undefined;
}

/**
 * Lets the event loop turn between chunks. A source that never waits and a socket that never fills would keep it from
 * timers and other calls, and from the tasks with which V8 collects the chunks that have been sent.
 */
export async function* inTurns(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  let count = 0;
  for await (const chunk of chunks) {
    yield chunk;
    if (++count % chunksPerTurn === 0) await new Promise<void>(atEndOfTurn);
  }
}
