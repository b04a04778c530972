// Handlers that stand before another, on a dispatcher whose sockets are not ours, and fail the answers that were cut.

import type { Socket } from "node:net";
import type { ResponseHeaders } from "../../http/headers.js";
import { cutOf } from "./cut-body.js";
import type { Controller, Handler } from "./dispatcher.js";
import { RawHeaderList, type RawHeaders } from "./raw-headers.js";

interface Watch {
  socket: Socket | undefined;
}

/** The request that undici is about to write. */
let starting: Watch | undefined;
let isSubscribed = false;

/** Only a channel shows a request's socket. undici publishes on it in the turn in which it starts the request. */
function expectSocket(watch: Watch): void {
  starting = watch;
  if (isSubscribed) return;
  isSubscribed = true;
  process.getBuiltinModule("node:diagnostics_channel").subscribe("undici:client:sendHeaders", (message) => {
    // A channel's messages have no types.
    if (starting) starting.socket = (message as Watch).socket;
    starting = undefined;
  });
}

/** What the handler of `fetch` takes beyond ours. */
export interface FetchHandler extends Handler {
  onResponseStarted?(): void;
  onResponseStart(controller: Controller, status: number, headers: ResponseHeaders, statusText?: string): void;
}

export class CutWatch implements FetchHandler, Watch {
  socket: Socket | undefined;
  readonly #handler: FetchHandler;
  #headers: ResponseHeaders = {};

  constructor(handler: FetchHandler) {
    this.#handler = handler;
  }

  onRequestStart(controller: Controller): void {
    this.#handler.onRequestStart(controller);
    expectSocket(this);
  }

  onResponseStarted(): void {
    this.#handler.onResponseStarted?.();
  }

  onResponseStart(controller: Controller, status: number, headers: ResponseHeaders, statusText?: string): void {
    this.#headers = headers;
    this.#handler.onResponseStart(controller, status, headers, statusText);
  }

  onResponseData(controller: Controller, chunk: Uint8Array): void {
    this.#handler.onResponseData(controller, chunk);
  }

  onResponseEnd(controller?: Controller): void {
    const cut = cutOf(this.socket, this.#headers);
    if (cut) this.#handler.onResponseError(controller, cut);
    else this.#handler.onResponseEnd(controller);
  }

  onResponseError(controller: Controller | undefined, error: Error): void {
    this.#handler.onResponseError(controller, error);
  }
}

/** The same in the interface that undici has up to version 7. */
export interface LegacyFetchHandler {
  onConnect(abort: (reason: Error) => void): void;
  onResponseStarted?(): void;
  onHeaders(status: number, rawHeaders: RawHeaders, resume: () => void, statusText: string): boolean;
  onData(chunk: Uint8Array): boolean;
  onComplete(): void;
  onError(error: Error): void;
}

export class LegacyCutWatch implements LegacyFetchHandler, Watch {
  socket: Socket | undefined;
  readonly #handler: LegacyFetchHandler;
  #headers: RawHeaders = [];

  constructor(handler: LegacyFetchHandler) {
    this.#handler = handler;
  }

  onConnect(abort: (reason: Error) => void): void {
    this.#handler.onConnect(abort);
    expectSocket(this);
  }

  onResponseStarted(): void {
    this.#handler.onResponseStarted?.();
  }

  onHeaders(status: number, rawHeaders: RawHeaders, resume: () => void, statusText: string): boolean {
    this.#headers = rawHeaders;
    return this.#handler.onHeaders(status, rawHeaders, resume, statusText);
  }

  onData(chunk: Uint8Array): boolean {
    return this.#handler.onData(chunk);
  }

  onComplete(): void {
    const cut = cutOf(this.socket, new RawHeaderList(this.#headers));
    if (cut) this.#handler.onError(cut);
    else this.#handler.onComplete();
  }

  onError(error: Error): void {
    this.#handler.onError(error);
  }
}
