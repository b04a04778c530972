import { type ResponseHeaders, readHeader } from "../../http/headers.js";
import type { HttpRequest } from "../../http/http-request.js";
import { codingsOf, isBodiless, staysPacked } from "../content-codings.js";
import { Decompressor } from "../decompress/decompressor.js";
import { refusalOf } from "../decompress/unpack.js";
import { type Connection, Exchange } from "../exchange.js";
import { failWith } from "../refusals.js";
import { endInBatch } from "./batch.js";
import { dispatchOptions, headersOf } from "./dispatch-options.js";
import type { Controller, Dispatcher, Handler } from "./dispatcher.js";

/** Reports what a dispatcher does to an exchange. */
export class DispatchHandler implements Handler, Connection {
  readonly exchange: Exchange;
  readonly #request: HttpRequest;
  readonly #onDone: () => void;
  #controller: Controller | undefined;
  #cancelled: Error | undefined;
  #stage: "head" | "body" | "no body" = "head";
  #isDone = false;
  /** How many of the bytes that `Content-Length` announced have yet to come. NaN without that header. */
  #missing = Number.NaN;
  #decompressor: Decompressor | undefined;

  /** `onDone` is called once the connection is no longer needed. */
  constructor(request: HttpRequest, onDone: () => void) {
    this.#request = request;
    this.#onDone = onDone;
    this.exchange = new Exchange(request, this);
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

  onRequestStart(controller: Controller): void {
    this.#controller = controller;
    // A call that ended while it was queued can be withdrawn only now, still before a byte is written.
    if (this.#cancelled) controller.abort(this.#cancelled);
  }

  onResponseStart(_: unknown, status: number, headers: ResponseHeaders): void {
    if (status < 200 || this.exchange.closed) return;
    if (this.#stage !== "head") this.exchange.fail(new Error("a second response began inside the first"));
    else if (isBodiless(this.#request, status)) this.#startWithoutBody(status, headers);
    else this.#startBody(status, headers);
  }

  onResponseData(controller: Controller, chunk: Uint8Array): void {
    if (this.#stage !== "body") return;
    this.#missing -= chunk.length;
    const hasRoom = (this.#decompressor ?? this.exchange).data(chunk);
    // After the last byte there is nothing to hold back, and the connection is free for the next call.
    if (!hasRoom && this.#missing !== 0) controller.pause();
  }

  onResponseEnd(): void {
    if (this.#missing > 0) {
      this.onResponseError(undefined, new Error(`the body ended ${this.#missing} bytes short of its Content-Length`));
      return;
    }
    this.#done();
    if (this.#decompressor) this.#decompressor.end();
    else if (this.#stage === "body") endInBatch(this.exchange);
  }

  onResponseError(_: unknown, error: Error): void {
    this.#done();
    if (this.#stage === "no body") return;
    const failure = this.failureOf(error, this.#stage === "body");
    if (this.#decompressor) this.#decompressor.end(failure);
    else failWith(this.exchange, failure);
  }

  cancel(reason: Error): void {
    this.#cancelled = reason;
    this.#decompressor?.cancel(reason);
    if (!this.#isDone) this.#controller?.abort(reason);
    this.#done();
  }

  resume(): void {
    if (this.#decompressor) this.#decompressor.resume();
    else this.#resumeWire();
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
    this.#missing = Number(readHeader(headers, "content-length"));
    const mayUnpack =
      readHeader(headers, "content-encoding") && this.#missing !== 0 && !staysPacked(this.#request, status);
    const codings = mayUnpack ? codingsOf(headers) : [];
    if (codings.length) {
      const refusal = refusalOf(codings);
      if (refusal) this.exchange.refuse(status, headers, refusal);
      else this.#decompressor = new Decompressor(codings, this.exchange, () => this.#resumeWire());
    }
    this.exchange.head(status, headers);
  }

  /** The head is the whole answer. undici may go on to miss a body that `Content-Length` names, or to wait for it. */
  #startWithoutBody(status: number, headers: ResponseHeaders): void {
    this.#stage = "no body";
    this.exchange.head(status, headers);
    const end = (): void => {
      this.exchange.end();
      if (!this.#isDone) this.cancel(new Error(`a ${status} has no body to wait for`));
    };
    endInBatch({ end });
  }

  #resumeWire(): void {
    // A connection that is done with this call may be paused for another.
    if (!this.#isDone) this.#controller?.resume();
  }

  #done(): void {
    if (this.#isDone) return;
    this.#isDone = true;
    this.#onDone();
  }
}
