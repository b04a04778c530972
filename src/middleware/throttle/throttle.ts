import { callable, checkOptions, counting, either, flag, having, positive, text } from "../../errors/option-checks.js";
import { refuse } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import type { Middleware, Next } from "../../http/middleware.js";
import { newStream } from "../../platform/chunks.js";
import { neverFailing } from "../../platform/functions.js";
import { admit } from "./admission.js";
import { Gate, type Limits, type Passage } from "./gate.js";
import { type Limiter, LimiterClient } from "./limiter.js";

/** Settings of {@link throttle}. */
interface ThrottleOptions {
  /** The most requests in flight. A stream is in flight until it ends or is cancelled. */
  readonly concurrency?: number | undefined;
  /** The most requests that start within any one `interval`. */
  readonly limit?: number | undefined;
  /** In milliseconds. 1,000 by default. */
  readonly interval?: number | undefined;
  /** Learns the quota from the rate limit headers. When it is spent, or on a 429, the whole queue waits. */
  readonly adaptive?: boolean | undefined;
  /** A limiter of rate-limiter-flexible, such as `RateLimiterRedis`. Each request takes one of its points. */
  readonly limiter?: Limiter | undefined;
  /** Picks the request's bucket, `"default"` by default. Each bucket has all of the limits to itself. */
  readonly key?: string | ((request: HttpRequest) => string) | undefined;
  /** Names the middleware `throttle:<name>`, so that it adds to other throttles and does not replace one. */
  readonly name?: string | undefined;
  /** Learns of a limiter that fails. Calls go on under the limits of this process. */
  readonly onError?: ((error: unknown) => unknown) | undefined;
}

type GateFinder = (request: HttpRequest) => Gate;

/** By each throttle's `handle`, which a copy under another name shares. */
const gateFinders = /* @__PURE__ */ new WeakMap<Middleware["handle"], GateFinder>();

/**
 * Holds requests back, first come first served. It is innermost, so it counts every attempt and redirect, and a
 * call holds no place while it waits for a token or a retry. Clients that share one instance share its limits.
 *
 * @example
 * throttle({ adaptive: true, limiter: new RateLimiterRedis({ storeClient, points: 40, duration: 2 }) });
 */
export function throttle(options: ThrottleOptions): Middleware {
  const ownGate = gateFinder(limitsOf(options), options.key ?? "default");
  function handle(request: HttpRequest, next: Next): Promise<HttpResponse> {
    const listed = request.call.middleware?.flatMap((other) => gateFinders.get(other.handle) ?? []) ?? [];
    // The first throttle of a call queues for all of them. One that other middleware wraps is on its own.
    if (listed.indexOf(ownGate) > 0) return next(request);
    const gates = (listed[0] === ownGate ? listed : [ownGate]).map((find) => find(request));
    return sendThrough(gates, request, next);
  }
  gateFinders.set(handle, ownGate);
  return { name: options.name ? `throttle:${options.name}` : "throttle", innermost: true, handle };
}

function limitsOf(options: ThrottleOptions): Limits {
  checkOptions("throttle()", options, {
    concurrency: counting,
    limit: counting,
    interval: positive,
    adaptive: flag,
    limiter: having(options?.adaptive ? "block" : "consume", "a limiter of rate-limiter-flexible"),
    key: either(text, callable),
    name: text,
    onError: callable,
  });
  const { concurrency, limit, interval = 1000, adaptive = false, limiter, onError } = options;
  if (!concurrency && !limit && !adaptive && !limiter) {
    refuse("throttle() needs a concurrency or a limit, or else a limiter or adaptive: true");
  }
  const client = limiter && new LimiterClient(limiter, adaptive, neverFailing(onError));
  return { concurrency: concurrency ?? Infinity, limit, interval, adaptive, limiter: client };
}

/** Keeps a gate for each bucket. The idle ones are dropped whenever the number has doubled. */
function gateFinder(limits: Limits, keyOf: NonNullable<ThrottleOptions["key"]>): GateFinder {
  const gates = new Map<string, Gate>();
  let sweepAt = 0;
  return (request) => {
    const key = typeof keyOf === "string" ? keyOf : keyOf(request);
    if (typeof key !== "string") refuse("its key function must return a string");
    const known = gates.get(key);
    if (known) return known;
    if (gates.size >= sweepAt) {
      for (const [other, gate] of gates) if (gate.isIdle) gates.delete(other);
      sweepAt = 100 + 2 * gates.size;
    }
    const gate = new Gate(key, limits);
    gates.set(key, gate);
    return gate;
  };
}

async function sendThrough(gates: readonly Gate[], request: HttpRequest, next: Next): Promise<HttpResponse> {
  let passages: readonly Passage[] = [];
  for (const gate of gates) gate.users++;
  function leave(): void {
    for (const gate of gates) gate.users--;
    for (const passage of passages) passage.leave();
  }
  let response: HttpResponse;
  try {
    const admission = await admit(request, gates);
    passages = admission.passages;
    response = await next(admission.request);
  } catch (error) {
    for (const passage of passages) passage.respond(undefined);
    leave();
    throw error;
  }
  for (const passage of passages) passage.respond(response);
  if (!response.wholeBody) return response.with({ body: watched(response.stream(), leave) });
  leave();
  return response;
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
