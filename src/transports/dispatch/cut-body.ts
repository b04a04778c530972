import type { Socket } from "node:net";
import type { DispatchedHeaders } from "./dispatcher.js";
import { parseHeaders, type RawHeaders } from "./legacy-handler.js";

/**
 * Why an answer that undici calls whole is not, if its socket shows that. After `Connection: close`, undici lets any end
 * of the connection end the body: a reset too, and in its older releases even before the last chunk.
 */
export function cutOf(socket: Socket | undefined, given: RawHeaders | DispatchedHeaders): Error | undefined {
  if (!socket?.readableEnded && !socket?.destroyed) return undefined;
  const headers = isRaw(given) ? parseHeaders(given) : given;
  if (`${headers["transfer-encoding"]}`.toLowerCase().endsWith("chunked")) {
    return new Error("the connection closed before the last chunk");
  }
  return headers["content-length"] === undefined ? (socket.errored ?? undefined) : undefined;
}

function isRaw(headers: RawHeaders | DispatchedHeaders): headers is RawHeaders {
  return Array.isArray(headers);
}
