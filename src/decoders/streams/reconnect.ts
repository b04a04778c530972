import { refuse } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import { onAbort } from "../../platform/abort.js";
import { toBytes } from "../../platform/bytes.js";
import { toOctets } from "../../platform/encodings.js";
import { sleep } from "../../platform/timers.js";
import { backoffAfter, isTransient, type Sender, statusError } from "../resend.js";
import type { EventSourceState } from "./event-parser.js";

/** Milliseconds to wait before a reconnect, until the server sends `retry:`. */
const defaultReconnectionTime = 1000;

/** The id goes in UTF-8, and an empty one removes the header (HTML, 9.2.4). */
export function lastEventIdHeader(id: string | undefined): Record<string, string | null> {
  return { "last-event-id": id ? toOctets(toBytes(id)) : null };
}

/** Reads one response after another as one stream (HTML, 9.2.3). */
export class Reconnection {
  readonly #sender: Sender;
  readonly #state: EventSourceState;
  readonly #controller = new AbortController();

  constructor(sender: Sender, state: EventSourceState) {
    this.#sender = sender;
    this.#state = state;
  }

  /** Ends any wait or request. */
  stop(reason?: unknown): void {
    this.#controller.abort(reason);
  }

  /** Goes on until `read` returns true, which this then does too, or the server answers 204. */
  async *readAll<Batch>(
    first: HttpResponse,
    read: (response: HttpResponse) => AsyncGenerator<Batch, boolean>,
  ): AsyncGenerator<Batch, boolean> {
    const { signal } = this.#sender.request;
    const stopListening = signal && onAbort(signal, () => this.stop(signal.reason));
    try {
      for (let response = first; response.status !== 204; response = await this.#reconnect(first)) {
        try {
          if (yield* read(response)) return true;
        } catch (error) {
          if (!isTransient(error)) throw error;
        }
      }
      return false;
    } finally {
      stopListening?.();
    }
  }

  async #reconnect(first: HttpResponse): Promise<HttpResponse> {
    const request: HttpRequest = { ...this.#sender.request, signal: this.#controller.signal };
    if (first.request.method === "GET" && request.method !== "GET") {
      refuse(`a reconnect would repeat the ${request.method} that was redirected here: read its Location with a GET`);
    }
    const { lastEventId, reconnectionTime = defaultReconnectionTime } = this.#state;
    for (let failures = 1, backoff = 0; ; failures++) {
      await sleep(request, Math.max(reconnectionTime, backoff));
      try {
        const response = await this.#sender.next(request, lastEventIdHeader(lastEventId));
        if (response.status === 204) response.discard();
        if ([200, 204, first.status].includes(response.status)) return response;
        throw await statusError(response, "a reconnect");
      } catch (error) {
        if (!isTransient(error)) throw error;
        backoff = backoffAfter(error, failures);
      }
    }
  }
}
