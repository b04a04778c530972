import type { ResponseHeaders } from "../../http/headers.js";
import { ignore } from "../../platform/functions.js";
import type { Controller, Handler } from "./dispatcher.js";
import { RawHeaderList, type RawHeaders } from "./raw-headers.js";

/** Gives a handler the older interface, which undici has up to version 7. It is that handler's controller too. */
export class LegacyHandler implements Controller {
  protected readonly handler: Handler;
  #abort: (reason: Error) => void = ignore;
  #resume: () => void = ignore;
  #isPaused = false;

  constructor(handler: Handler) {
    this.handler = handler;
  }

  onConnect(abort: (reason: Error) => void): void {
    this.#abort = abort;
    this.handler.onRequestStart(this);
  }

  onHeaders(status: number, rawHeaders: RawHeaders, resume: () => void): boolean {
    this.#resume = resume;
    this.handler.onResponseStart(this, status, new RawHeaderList(rawHeaders));
    return true;
  }

  onData(chunk: Uint8Array): boolean {
    this.handler.onResponseData(this, chunk);
    return !this.#isPaused;
  }

  onComplete(): void {
    this.handler.onResponseEnd(this);
  }

  onError(error: Error): void {
    this.handler.onResponseError(this, error);
  }

  abort(reason: Error): void {
    this.#abort(reason);
  }

  pause(): void {
    this.#isPaused = true;
  }

  resume(): void {
    if (!this.#isPaused) return;
    this.#isPaused = false;
    this.#resume();
  }
}

/** Gives a handler both interfaces, for a dispatcher whose version is not known. */
export class DualHandler extends LegacyHandler implements Handler {
  onRequestStart(controller: Controller): void {
    this.handler.onRequestStart(controller);
  }

  onResponseStart(controller: Controller, status: number, headers: ResponseHeaders): void {
    this.handler.onResponseStart(controller, status, headers);
  }

  onResponseData(controller: Controller, chunk: Uint8Array): void {
    this.handler.onResponseData(controller, chunk);
  }

  onResponseEnd(controller?: Controller): void {
    this.handler.onResponseEnd(controller);
  }

  onResponseError(controller: Controller | undefined, error: Error): void {
    this.handler.onResponseError(controller, error);
  }
}
