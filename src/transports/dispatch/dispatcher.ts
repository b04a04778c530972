// The part of undici's dispatcher interface that restface uses, in the form that it has had since undici 7.

import type { ResponseHeaders } from "../../http/headers.js";

export interface DispatchOptions {
  readonly origin: string;
  readonly path: string;
  readonly method: string;
  /** Each name, in lower case, and then its value. */
  readonly headers: string[];
  readonly body: Uint8Array | AsyncIterable<Uint8Array> | null;
  /** True keeps further requests off the connection until this one is answered. */
  readonly blocking: boolean;
  readonly headersTimeout: number | undefined;
  readonly bodyTimeout: number | undefined;
}

export interface Controller {
  abort(reason: Error): void;
  pause(): void;
  resume(): void;
}

export interface Handler {
  onRequestStart(controller: Controller): void;
  onResponseStart(controller: Controller, status: number, headers: ResponseHeaders): void;
  onResponseData(controller: Controller, chunk: Uint8Array): void;
  onResponseEnd(controller?: Controller): void;
  onResponseError(controller: Controller | undefined, error: Error): void;
}

export interface Dispatcher {
  dispatch(options: DispatchOptions, handler: Handler): unknown;
}
