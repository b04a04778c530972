import type { Socket } from "node:net";
import { parseHeaders, type RawText } from "./legacy-handler.js";

type RawHeaders = readonly (RawText | RawText[])[];

/**
 * Why an answer that undici calls whole is not, if its socket shows that. After `Connection: close`, undici lets any end
 * of the connection end the body: a reset too, and in its older releases even before the last chunk.
 */
export function cutOf(socket: Socket, rawHeaders: RawHeaders): Error | undefined {
  if (!socket.readableEnded && !socket.destroyed) return undefined;
  const headers = parseHeaders(rawHeaders);
  if (`${headers["transfer-encoding"]}`.toLowerCase().endsWith("chunked")) {
    return new Error("the connection closed before the last chunk");
  }
  return headers["content-length"] === undefined ? (socket.errored ?? undefined) : undefined;
}

/** A handler of the interface that undici has up to version 7. */
export interface WatchedHandler {
  onConnect(abort: (reason: Error) => void): void;
  onResponseStarted?(): void;
  onHeaders(status: number, rawHeaders: RawHeaders, resume: () => void, statusText: string): boolean;
  onData(chunk: Uint8Array): boolean;
  onComplete(trailers: unknown): void;
  onError(error: Error): void;
}

/** The request that undici is about to write. */
let starting: CutWatch | undefined;
let isSubscribed = false;

/** Stands before a handler on a dispatcher whose sockets are not ours, and fails the answers that were cut. */
export class CutWatch implements WatchedHandler {
  readonly #handler: WatchedHandler;
  #socket: Socket | undefined;
  #headers: RawHeaders = [];

  constructor(handler: WatchedHandler) {
    this.#handler = handler;
    if (!isSubscribed) CutWatch.#subscribe();
  }

  /** Only this channel shows a request's socket. undici publishes on it right after `onConnect`, in the same turn. */
  static #subscribe(): void {
    isSubscribed = true;
    process.getBuiltinModule("node:diagnostics_channel").subscribe("undici:client:sendHeaders", (message) => {
      if (starting) starting.#socket = (message as { socket?: Socket }).socket;
      starting = undefined;
    });
  }

  onConnect(abort: (reason: Error) => void): void {
    this.#handler.onConnect(abort);
    starting = this;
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

  onComplete(trailers: unknown): void {
    const cut = this.#socket && cutOf(this.#socket, this.#headers);
    if (cut) this.#handler.onError(cut);
    else this.#handler.onComplete(trailers);
  }

  onError(error: Error): void {
    if (starting === this) starting = undefined;
    this.#handler.onError(error);
  }
}
