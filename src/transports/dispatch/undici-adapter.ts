// undici has two handler interfaces: a legacy one up to version 7, and the current one since 7. Only this file knows them.

import type { ResponseHeaders } from "../../http/headers.js";
import { ignore } from "../../platform/functions.js";
import type { Controller, Handler } from "./dispatcher.js";
import { RawHeaderList, type RawHeaders } from "./raw-headers.js";
import type { TruncationCheck } from "./truncation.js";

export interface UndiciDispatcher {
  dispatch(options: object, handler: object): unknown;
}

interface UndiciController extends Controller {
  pause(): void;
}

/**
 * The legacy interface alone, for undici 6 and 7. Offered both, undici 7 takes the current one, for which it decodes
 * every header, and in some releases as UTF-8.
 */
export class LegacyAdapter implements Controller {
  protected readonly handler: Handler;
  #abort: (reason: Error) => void = ignore;
  #resume: () => void = ignore;
  #isPaused = false;

  constructor(handler: Handler) {
    this.handler = handler;
  }

  onConnect(abort: (reason: Error) => void): void {
    this.#abort = abort;
    this.handler.onStart(this);
  }

  onHeaders(status: number, rawHeaders: RawHeaders, resume: () => void): boolean {
    this.#resume = resume;
    this.handler.onHead(status, new RawHeaderList(rawHeaders));
    return true;
  }

  onData(chunk: Uint8Array): boolean {
    if (!this.handler.onData(chunk)) this.#isPaused = true;
    return !this.#isPaused;
  }

  onComplete(): void {
    this.handler.onEnd();
  }

  onError(error: Error): void {
    this.handler.onError(error);
  }

  abort(reason: Error): void {
    this.#abort(reason);
  }

  resume(): void {
    if (!this.#isPaused) return;
    this.#isPaused = false;
    this.#resume();
  }
}

/** Both interfaces, for undici 8 and for a dispatcher whose version is not known. */
export class Adapter extends LegacyAdapter {
  onRequestStart(controller: UndiciController): void {
    this.handler.onStart(controller);
  }

  onResponseStart(_: UndiciController, status: number, headers: ResponseHeaders): void {
    this.handler.onHead(status, headers);
  }

  onResponseData(controller: UndiciController, chunk: Uint8Array): void {
    if (!this.handler.onData(chunk)) controller.pause();
  }

  onResponseEnd(): void {
    this.handler.onEnd();
  }

  onResponseError(_: UndiciController | undefined, error: Error): void {
    this.handler.onError(error);
  }
}

/** The handler of Node's `fetch`: a plain object with the methods of one interface, which keeps its state on `this`. */
export type FetchHandler = Record<string, (...parameters: unknown[]) => unknown>;

/** A copy of the handler of `fetch` that hands out its controller, and gets an error in place of a truncated body's end. */
export function watchFetchHandler(
  theirs: FetchHandler,
  check: TruncationCheck,
  onStart: (controller: Pick<Controller, "abort">) => void,
): object {
  if (theirs.onConnect) {
    return {
      ...theirs,
      onConnect(abort: Controller["abort"]) {
        theirs.onConnect?.call(this, abort);
        onStart({ abort });
      },
      onHeaders(status: number, rawHeaders: RawHeaders, resume: unknown, statusText: unknown) {
        check.headers = new RawHeaderList(rawHeaders);
        return theirs.onHeaders?.call(this, status, rawHeaders, resume, statusText);
      },
      onComplete() {
        const error = check.error();
        if (error) theirs.onError?.call(this, error);
        else theirs.onComplete?.call(this);
      },
    };
  }
  return {
    ...theirs,
    onRequestStart(controller: Controller) {
      theirs.onRequestStart?.call(this, controller);
      onStart(controller);
    },
    onResponseStart(controller: Controller, status: number, headers: ResponseHeaders, statusText: unknown) {
      check.headers = headers;
      theirs.onResponseStart?.call(this, controller, status, headers, statusText);
    },
    onResponseEnd(controller: Controller) {
      const error = check.error();
      if (error) theirs.onResponseError?.call(this, controller, error);
      else theirs.onResponseEnd?.call(this, controller);
    },
  };
}
