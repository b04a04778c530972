import type { Socket } from "node:net";
import { type ResponseHeaders, readHeader } from "../../http/headers.js";

/**
 * Why an answer that undici calls whole is not, if its socket shows that. After `Connection: close`, undici lets any end
 * of the connection end the body: a reset too, and in its older releases even before the last chunk.
 */
export function cutOf(socket: Socket | undefined, headers: ResponseHeaders): Error | undefined {
  if (!socket?.readableEnded && !socket?.destroyed) return undefined;
  if (readHeader(headers, "transfer-encoding")?.toLowerCase().endsWith("chunked")) {
    return new Error("the connection closed before the last chunk");
  }
  return readHeader(headers, "content-length") === undefined ? (socket.errored ?? undefined) : undefined;
}
