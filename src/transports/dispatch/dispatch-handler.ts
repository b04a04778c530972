import { isRestError, RestError } from "../../errors/rest-error.js";
import { type ResponseHeaders, readHeader } from "../../http/headers.js";
import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import { isObject } from "../../platform/kinds.js";
import { codingsOf, isBodiless, staysCompressed } from "../content-codings.js";
import { unsupportedCodingError } from "../decompress/decompress.js";
import { Decompressor } from "../decompress/decompressor.js";
import { type Connection, Exchange } from "../exchange.js";
import { inBatch } from "./batch.js";
import { afterOverduePoll } from "./blocked-loop.js";
import { dispatchOptions, headersOf, inThisContext } from "./dispatch-options.js";
import type { Controller, Dispatcher, Handler } from "./dispatcher.js";
import type { TruncationCheck } from "./truncation.js";

/** Reports what a dispatcher does to an exchange. */
export class DispatchHandler implements Handler, Connection {
  readonly exchange: Exchange;
  readonly #request: HttpRequest;
  readonly #onDone: () => void;
  readonly #truncation: TruncationCheck | undefined;
  #controller: Controller | undefined;
  #cancelled: Error | undefined;
  #stage: "head" | "body" | "no body" = "head";
  #isDone = false;
  /** How many of the bytes that `Content-Length` announced have yet to come. NaN without that header. */
  #missing = Number.NaN;
  #decompressor: Decompressor | undefined;

  /** `onDone` is called once the connection is no longer needed. */
  constructor(request: HttpRequest, onDone: () => void, truncation?: TruncationCheck) {
    this.#truncation = truncation;
    this.#request = request;
    this.#onDone = onDone;
    const onDownloadProgress = request.onDownloadProgress && inThisContext(request.onDownloadProgress);
    this.exchange = new Exchange(onDownloadProgress ? { ...request, onDownloadProgress } : request, this);
  }

  /** Sends the request on a dispatcher that picks the connection itself. */
  send(dispatcher: Dispatcher, headers = headersOf(this.#request)): Promise<HttpResponse> {
    const polled = afterOverduePoll();
    if (polled) void polled.then(() => this.dispatch(dispatcher, false, headers));
    else this.dispatch(dispatcher, false, headers);
    return this.exchange.response;
  }

  /** Sends the request. It may be called again as long as no response has been reported. */
  dispatch(dispatcher: Dispatcher, pipelines: boolean, headers = headersOf(this.#request)): void {
    if (this.exchange.closed) return;
    try {
      dispatcher.dispatch(dispatchOptions(this.#request, this.exchange, headers, pipelines), this);
    } catch (error) {
      failWith(this.exchange, error);
    }
  }

  onStart(controller: Controller): void {
    this.#controller = controller;
    // A call that ended while it was queued can be withdrawn only now, still before a byte is written.
    if (this.#cancelled) controller.abort(this.#cancelled);
    else this.#truncation?.start();
  }

  onHead(status: number, headers: ResponseHeaders): void {
    if (status < 200 || this.exchange.closed) return;
    if (this.#stage !== "head") this.exchange.fail(new Error("a second response began inside the first"));
    else if (isBodiless(this.#request, status)) this.#startWithoutBody(status, headers);
    else this.#startBody(status, headers);
  }

  onData(chunk: Uint8Array): boolean {
    if (this.#stage !== "body") return true;
    this.#missing -= chunk.length;
    const hasRoom = (this.#decompressor ?? this.exchange).data(chunk);
    // After the last byte there is nothing to hold back, and the connection is free for the next call.
    return hasRoom || this.#missing === 0;
  }

  onEnd(): void {
    const error =
      this.#missing > 0
        ? new Error(`the body ended ${this.#missing} bytes short of its Content-Length`)
        : this.#truncation?.error();
    if (error) {
      this.onError(error);
      return;
    }
    this.#done();
    if (this.#decompressor) this.#decompressor.end();
    else if (this.#stage === "body") inBatch(() => this.exchange.end());
  }

  onError(error: Error): void {
    this.#done();
    if (this.#stage === "no body") return;
    const failure = this.failureOf(error, this.#stage === "body");
    if (this.#decompressor) this.#decompressor.end(failure);
    else failWith(this.exchange, failure);
  }

  cancel(reason: Error): void {
    this.#cancelled = cancelReasonOf(reason);
    this.#decompressor?.cancel(reason);
    if (!this.#isDone) this.#controller?.abort(this.#cancelled);
    this.#done();
  }

  resume(): void {
    if (this.#decompressor) this.#decompressor.resume();
    else this.#resumeConnection();
  }

  /** The chunks are ours alone, so a single one needs no copy. `Buffer` does not fill its memory with zeros first. */
  concat(chunks: readonly Uint8Array[]): Uint8Array {
    const [first] = chunks;
    return first && chunks.length === 1 ? first : Buffer.concat(chunks);
  }

  /** What the caller finds as the `cause` of a dispatcher's error. */
  protected failureOf(error: Error, _isInBody: boolean): Error {
    return error;
  }

  #startBody(status: number, headers: ResponseHeaders): void {
    this.#stage = "body";
    if (this.#truncation) this.#truncation.headers = headers;
    this.#missing = Number(readHeader(headers, "content-length"));
    const mayBeCompressed =
      readHeader(headers, "content-encoding") && this.#missing !== 0 && !staysCompressed(this.#request, status);
    const codings = mayBeCompressed ? codingsOf(headers) : [];
    if (codings.length) {
      const unsupported = unsupportedCodingError(codings);
      if (unsupported) this.exchange.failAtHead(status, headers, unsupported);
      else this.#decompressor = new Decompressor(codings, this.exchange, () => this.#resumeConnection());
    }
    this.exchange.head(status, headers);
  }

  /** The head is the whole response. undici may go on to miss a body that `Content-Length` names, or to wait for it. */
  #startWithoutBody(status: number, headers: ResponseHeaders): void {
    this.#stage = "no body";
    this.exchange.head(status, headers);
    inBatch(() => {
      this.exchange.end();
      if (!this.#isDone) this.cancel(new RestError("aborted", `a ${status} has no body to wait for`));
    });
  }

  #resumeConnection(): void {
    // A connection that is done with this call may be paused for another.
    if (!this.#isDone) this.#controller?.resume();
  }

  #done(): void {
    if (this.#isDone) return;
    this.#isDone = true;
    this.#onDone();
  }
}

/** Tracers on undici's channels mark a request as failed unless its error is named `AbortError`. */
export function cancelReasonOf(error: Error): Error {
  if (!isRestError(error) || error.code !== "aborted") return error;
  return Object.assign(new Error(error.message, { cause: error }), { name: "AbortError" });
}

/** How undici says that it will not send a request, as for its header `Expect` or `Upgrade`. */
const invalidRequestCodes: readonly unknown[] = ["UND_ERR_INVALID_ARG", "UND_ERR_NOT_SUPPORTED"];

/** Fails an exchange with the platform's error. An invalid request is the caller's mistake, which no retry would mend. */
export function failWith(exchange: Exchange, error: unknown): void {
  // `fetch` wraps its dispatcher's error.
  const errors = isObject(error) ? [error, error.cause] : [];
  const isInvalid = errors.some((each) => isObject(each) && invalidRequestCodes.includes(each.code));
  if (isInvalid) exchange.fail(error, "usage", "was not sent");
  else exchange.fail(error);
}
