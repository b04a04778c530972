import { RestError } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import { abortError } from "../../platform/abort.js";
import { SharedWork, WorkByKey } from "../../platform/shared-work.js";

const maxUnshareable = 1000;

/** A request that is on its way for all who wait for it. No one caller's signal or timeout ends it. */
export class SharedRequest<Result> extends SharedWork<Result> {
  /** The longest of those who came before it was sent. The transport enforces it, so a wait in `throttle` is free. */
  timeout = 0;
  sentAt: number | undefined;

  constructor(request: HttpRequest, send: (request: HttpRequest) => Promise<Result>) {
    super((signal) => {
      this.sentAt = performance.now();
      return send({ ...request, signal, timeout: this.timeout });
    });
  }

  /** Waits within this request's own limits. */
  async join(request: HttpRequest): Promise<Result> {
    const { signal } = request;
    if (this.sentAt === undefined) {
      this.timeout = Math.max(this.timeout, request.timeout);
      // By the next microtask it has been sent, and its timeout is final.
      await Promise.resolve();
    }
    if (signal?.aborted) throw abortError(request);
    return this.wait({ signal, timeout: request.timeout < this.timeout ? request.timeout : Infinity }, () => {
      throw signal?.aborted ? abortError(request) : timeoutError(request);
    });
  }
}

export function timeoutError(request: HttpRequest): RestError {
  return new RestError("timeout", `got no complete response: timeout of ${request.timeout} ms ran out`, { request });
}

/** The requests that others can join, by a key that equal requests have in common. */
export class SharedRequests<Result> extends WorkByKey<SharedRequest<Result>> {
  /** The latest keys whose response could not be shared. Waiting for one of those would only cost time. */
  readonly #unshareable = new Set<string>();

  /** Whether the request can be sent for others too. A stream, or a report of progress, belongs to one caller. */
  mayShare(key: string, { streams, onDownloadProgress }: HttpRequest): boolean {
    if (this.#unshareable.has(key) || onDownloadProgress) return false;
    for (let status = 200; status < 600; status++) if (streams(status)) return false;
    return true;
  }

  markShareable(key: string, isShareable: boolean): void {
    if (isShareable) {
      this.#unshareable.delete(key);
      return;
    }
    if (this.#unshareable.size === maxUnshareable) this.#unshareable.clear();
    this.#unshareable.add(key);
  }
}
