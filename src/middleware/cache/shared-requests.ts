import { RestError } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import { untilAborted } from "../../platform/abort.js";
import { isWorkerd } from "../../platform/runtime.js";
import { startTimer, type Timer } from "../../platform/timers.js";

const maxUnshareable = 1000;

/** A request that is on its way for all who wait for it. No one caller's signal or timeout ends it. */
export class SharedRequest<Result> {
  /** The longest of those who asked at the same moment. The transport keeps it, so a wait in `throttle` does not count. */
  timeout = 0;
  sentAt: number | undefined;
  readonly #gathered = Promise.resolve();
  readonly #controller = new AbortController();
  readonly #result: Promise<Result>;
  readonly #close: () => void;
  #waiting = 0;

  /** `close` keeps further callers from joining. */
  constructor(request: HttpRequest, send: (request: HttpRequest) => Promise<Result>, close: () => void) {
    this.#close = close;
    this.#result = this.#gathered.then(() => {
      this.sentAt = performance.now();
      return send({ ...request, signal: this.#controller.signal, timeout: this.timeout }).finally(close);
    });
  }

  /** Waits within this request's own limits. When the last caller gives up, the shared request is aborted. */
  async wait(request: HttpRequest): Promise<Result> {
    this.#waiting++;
    if (this.sentAt === undefined) this.timeout = Math.max(this.timeout, request.timeout);
    await this.#gathered;
    let timer: Timer;
    const result = new Promise<Result>((resolve, reject) => {
      if (request.timeout < this.timeout) timer = startTimer(request.timeout, () => reject(timeoutError(request)));
      this.#result.then(resolve, reject);
    });
    try {
      return await untilAborted(request, result);
    } catch (error) {
      if (--this.#waiting === 0) {
        this.#close();
        this.#controller.abort(error);
      }
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }
}

export function timeoutError(request: HttpRequest): RestError {
  return new RestError("timeout", `got no whole answer: timeout of ${request.timeout} ms ran out`, { request });
}

/** The requests that others can join, by a key that equal requests have in common. */
export class SharedRequests<Result> {
  readonly #running = new Map<string, SharedRequest<Result>>();
  /** The latest keys whose answer could not be shared. Waiting for one of those would only cost time. */
  readonly #unshareable = new Set<string>();

  running(key: string): SharedRequest<Result> | undefined {
    return this.#running.get(key);
  }

  start(key: string, request: HttpRequest, send: (request: HttpRequest) => Promise<Result>): SharedRequest<Result> {
    const shared: SharedRequest<Result> = new SharedRequest(request, send, () => {
      if (this.#running.get(key) === shared) this.#running.delete(key);
    });
    // In workerd, a request belongs to one incoming request, and is dropped with it.
    if (!isWorkerd()) this.#running.set(key, shared);
    return shared;
  }

  /** Whether the request can be sent for others too. A stream, or a report of progress, belongs to one caller. */
  mayStart(key: string, { streams, onDownloadProgress }: HttpRequest): boolean {
    if (this.#unshareable.has(key) || onDownloadProgress) return false;
    for (let status = 200; status < 600; status++) if (streams(status)) return false;
    return true;
  }

  learn(key: string, isShareable: boolean): void {
    if (isShareable) {
      this.#unshareable.delete(key);
      return;
    }
    if (this.#unshareable.size === maxUnshareable) this.#unshareable.clear();
    this.#unshareable.add(key);
  }
}
