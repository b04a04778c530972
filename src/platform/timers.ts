import { RestError } from "../errors/rest-error.js";
import type { HttpRequest } from "../http/http-request.js";
import { abortError, onAbort } from "./abort.js";
import { nodeModule } from "./runtime.js";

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

/** The work's result, or an error that says `what` was too slow. The work itself goes on. */
export function withinTime<Value>(work: Promise<Value>, milliseconds: number, what: string): Promise<Value> {
  return new Promise((resolve, reject) => {
    const timer = startTimer(milliseconds, () => reject(new Error(`${what} did not respond in ${milliseconds} ms`)));
    work.finally(() => clearTimeout(timer)).then(resolve, reject);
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

const chunksPerTurn = 16;

let realSetImmediate: ((callback: () => void) => unknown) | undefined;

/** Calls back once Node's event loop has read its sockets. Elsewhere, it is the next microtask. */
export function atEndOfTurn(callback: () => void): void {
  realSetImmediate ??= findRealSetImmediate();
  if (realSetImmediate) realSetImmediate(callback);
  else void Promise.resolve().then(callback);
}

/** False under fake timers, and where a library has wrapped it. */
export function hasRealSetImmediate(): boolean {
  realSetImmediate ??= findRealSetImmediate();
  return globalThis.setImmediate === realSetImmediate;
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
