// What the transports need of a dispatcher. `undici-adapter.ts` fits it to each version of undici.

import type { ResponseHeaders } from "../../http/headers.js";

export interface DispatchOptions {
  readonly origin: string;
  readonly path: string;
  readonly method: string;
  /** A plain object, as from `fetch`. undici takes a list too, but interceptors often do not. */
  readonly headers: Record<string, string>;
  readonly body: Uint8Array | AsyncIterable<Uint8Array> | null;
  /** True keeps further requests off the connection until this one has its response. */
  readonly blocking: boolean;
  readonly headersTimeout: number | undefined;
  readonly bodyTimeout: number | undefined;
}

export interface Controller {
  abort(reason: Error): void;
  /** Carries on after `onData` has returned false. */
  resume(): void;
}

/** Is told what becomes of one request. */
export interface Handler {
  /** Called before a byte is written. */
  onStart(controller: Controller): void;
  onHead(status: number, headers: ResponseHeaders): void;
  /** False asks for a pause. */
  onData(chunk: Uint8Array): boolean;
  onEnd(): void;
  onError(error: Error): void;
}

export interface Dispatcher {
  dispatch(options: DispatchOptions, handler: Handler): unknown;
}
