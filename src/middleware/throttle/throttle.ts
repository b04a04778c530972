import { checkOptions, counting, positive } from "../../errors/option-checks.js";
import { refuse } from "../../errors/rest-error.js";
import type { Middleware } from "../../http/middleware.js";
import { newStream } from "../../platform/chunks.js";
import { Gate } from "./gate.js";

/** Settings of {@link throttle}. */
interface ThrottleOptions {
  /** The most requests in flight. A stream is in flight until it ends or is cancelled. */
  readonly concurrency?: number | undefined;
  /** The most requests that start within any one `interval`. */
  readonly limit?: number | undefined;
  /** In milliseconds. 1,000 by default. */
  readonly interval?: number | undefined;
}

/**
 * Holds requests back, first come first served. It is innermost, so it counts every attempt and redirect, and a
 * call holds no place while it waits for a token or a retry. Clients that share one instance share its limits.
 */
export function throttle(options: ThrottleOptions): Middleware {
  checkOptions("throttle()", options, { concurrency: counting, limit: counting, interval: positive });
  if (!options.concurrency && !options.limit) refuse("throttle() needs a concurrency or a limit");
  const gate = new Gate(options.concurrency ?? Infinity, options.limit, options.interval ?? 1000);
  return {
    name: "throttle",
    innermost: true,
    async handle(request, next) {
      await gate.enter(request);
      const leave = (): void => gate.leave();
      const response = await next(request).catch((error) => {
        leave();
        throw error;
      });
      if (!response.wholeBody) return response.with({ body: watched(response.stream(), leave) });
      leave();
      return response;
    },
  };
}

/** The same stream, with a call when it ends, fails or is cancelled, whether or not anyone is reading. */
function watched(stream: ReadableStream<Uint8Array>, onEnd: () => void): ReadableStream<Uint8Array> {
  const reader = stream.getReader();
  reader.closed.then(onEnd, onEnd);
  return newStream({
    async pull(controller) {
      const { done, value } = await reader.read();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: (reason) => reader.cancel(reason),
  });
}
