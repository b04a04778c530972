import { refuse } from "../errors/rest-error.js";
import type { StreamBody } from "../http/http-request.js";

/** Reads a streamed body in the transport's place. So it checks the stated size: a cut body must not look whole. */
export async function* readChunks(body: StreamBody): AsyncGenerator<Uint8Array, void> {
  let size = 0;
  for await (const chunk of body.open()) {
    size += chunk.length;
    if (size > (body.size ?? Infinity)) refuse(`the body is longer than the stated ${body.size} bytes`);
    yield chunk;
  }
  if (size < (body.size ?? 0)) refuse(`the body is shorter than the stated ${body.size} bytes`);
}
