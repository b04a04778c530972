// undici takes some truncated bodies for complete ones.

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

/** The check of the request that undici is about to write. */
let starting: TruncationCheck | undefined;
let isSubscribed = false;

/** Checks one response on a dispatcher whose sockets are not ours. */
export class TruncationCheck {
  headers: ResponseHeaders = {};
  #socket: Socket | undefined;

  /** Only a channel shows a request's socket. undici publishes on it right after it has told the handler of the start. */
  start(): void {
    starting = this;
    if (isSubscribed) return;
    isSubscribed = true;
    process.getBuiltinModule("node:diagnostics_channel").subscribe("undici:client:sendHeaders", (message) => {
      // A channel's messages have no types.
      if (starting) starting.#socket = (message as { socket: Socket }).socket;
      starting = undefined;
    });
  }

  /** Call it when undici reports the body's end. */
  error(): Error | undefined {
    return truncationOf(this.#socket, this.headers);
  }
}
