// undici takes some truncated bodies for complete ones.

import type { Http2Stream } from "node:http2";
import type { Socket } from "node:net";
import { type ResponseHeaders, readHeader } from "../../http/headers.js";

/**
 * Why a body that undici calls complete is not, if its socket shows that. After `Connection: close`, undici lets any end
 * of the connection end the body: a reset too, and in its older releases even before the last chunk.
 */
export function truncationOf(socket: Socket | undefined, headers: ResponseHeaders): Error | undefined {
  if (!socket?.readableEnded && !socket?.destroyed) return undefined;
  if (readHeader(headers, "transfer-encoding")?.toLowerCase().endsWith("chunked")) {
    return new Error("the connection closed before the last chunk");
  }
  return readHeader(headers, "content-length") === undefined ? (socket.errored ?? undefined) : undefined;
}

/**
 * Node emits `end` on an HTTP/2 stream for a complete body, for a reset and for a lost connection alike. They differ
 * only at the moment when it pushes the end: the stream is then still open only if the server marked it.
 */
export function onHttp2End(stream: Http2Stream, listener: (isComplete: boolean) => void): void {
  const push = stream.push.bind(stream);
  stream.push = (chunk: Buffer | null) => {
    if (chunk === null) listener(!stream.closed && !stream.destroyed);
    return push(chunk);
  };
}

export const http2Truncation = "the HTTP/2 stream was closed before the response's end";

/** The check of the request that undici has started last. */
let latest: TruncationCheck | undefined;

/** Checks one response on a dispatcher whose sockets are not ours. */
export class TruncationCheck {
  headers: ResponseHeaders = {};
  #socket: Socket | undefined;
  /** Set for HTTP/2. */
  #stream: { isComplete: boolean } | undefined;

  /** Only channels show a request's socket and stream. They publish right after undici has told the handler of the start. */
  start(): void {
    if (!latest) TruncationCheck.#subscribe();
    latest = this;
    this.#socket = undefined;
    this.#stream = undefined;
  }

  /** Call it when undici reports the body's end. */
  error(): Error | undefined {
    if (!this.#stream) return truncationOf(this.#socket, this.headers);
    return this.#stream.isComplete ? undefined : new Error(http2Truncation);
  }

  /** A channel's messages have no types. */
  static #subscribe(): void {
    const { subscribe } = process.getBuiltinModule("node:diagnostics_channel");
    subscribe("undici:client:sendHeaders", (message) => {
      if (latest) latest.#socket ??= (message as { socket: Socket }).socket;
    });
    // Node has had this one since 22.17.
    subscribe("http2.client.stream.created", (message) => {
      if (latest) latest.#watchStream((message as { stream: Http2Stream }).stream);
    });
  }

  #watchStream(stream: Http2Stream): void {
    const port = this.#socket?.localPort;
    const isOurs = !this.#stream && port && stream.session?.socket?.localPort === port;
    if (!isOurs) return;
    const state = { isComplete: false };
    this.#stream = state;
    onHttp2End(stream, (isComplete) => (state.isComplete ||= isComplete));
    // At the trailers undici stops listening for data, so what a slow reader has left must be emitted first.
    stream.on("trailers", () => {
      while (stream.read());
    });
  }
}
