import { refuse } from "../errors/rest-error.js";
import type { HttpRequest, StreamBody } from "../http/http-request.js";
import { isBytes } from "../platform/kinds.js";
import type { Exchange } from "./exchange.js";

const sliceSize = 65_536;

/** How much of an upload `fetch` may keep a copy of. */
export const maxCopyBytes = 2 ** 24;

export function sizeOf(body: Uint8Array | StreamBody): number | undefined {
  return isBytes(body) ? body.length : body.size;
}

/** Reads a request's body for the wire, with progress. It throws rather than ends early: a truncated body must not look complete. */
export async function* upload(
  exchange: Exchange,
  body: Uint8Array | StreamBody,
  onProgress?: HttpRequest["onUploadProgress"],
): AsyncGenerator<Uint8Array, void> {
  const total = sizeOf(body);
  let loaded = 0;
  try {
    for await (const chunk of isBytes(body) ? [body] : body.open(exchange.signal)) {
      if (loaded + chunk.length > (total ?? Infinity)) refuse(`it is longer than the stated ${total} bytes`);
      for (let offset = 0; offset < chunk.length; offset += sliceSize) {
        if (exchange.closed) refuse("the exchange is over");
        const slice = chunk.subarray(offset, offset + sliceSize);
        yield slice;
        loaded += slice.length;
        exchange.report(onProgress, loaded, total);
      }
    }
    if (loaded < (total ?? 0)) refuse(`it is shorter than the stated ${total} bytes`);
  } catch (error) {
    exchange.fail(error, "usage", "could not send its body");
    throw error;
  }
}
