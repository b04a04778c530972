import { ignore } from "../../platform/ignore.js";
import type { Controller, DispatchedHeaders, Handler } from "./dispatcher.js";

type RawText = Buffer | string;

/** A list in which each name is followed by its value. */
export type RawHeaders = readonly (RawText | RawText[])[];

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
    this.handler.onResponseStart(this, status, parseHeaders(rawHeaders));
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

  onResponseStart(controller: Controller, status: number, headers: DispatchedHeaders): void {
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

export function parseHeaders(raw: RawHeaders): DispatchedHeaders {
  const headers: DispatchedHeaders = {};
  for (let index = 0; index < raw.length; index += 2) {
    const name = textOf(raw[index] as RawText).toLowerCase();
    // HTTP/2 and MockAgent give a repeated header as a list.
    const given = raw[index + 1] ?? "";
    const value = Array.isArray(given) ? given.map(textOf) : textOf(given);
    headers[name] = Object.hasOwn(headers, name) ? [headers[name] ?? [], value].flat() : value;
  }
  return headers;
}

function textOf(raw: RawText): string {
  return typeof raw === "string" ? raw : raw.toString("latin1");
}
