import { checkOptions, notNegative, oneOf } from "../errors/option-checks.js";
import type { HttpRequest, StreamBody } from "../http/http-request.js";
import { readChunks } from "../http/http-request.js";
import type { Middleware } from "../http/middleware.js";
import { isBytes } from "../platform/kinds.js";
import { isWorkerd } from "../platform/runtime.js";
import { type Coding, type Compressor, compressorFor } from "./compressors.js";
import { RequestQueue } from "./throttle/request-queue.js";

/** Settings of {@link compress}. */
interface CompressOptions {
  /** `"gzip"` by default. Few browsers can write `"br"`. */
  readonly coding?: Coding | undefined;
  /** A smaller body is sent as it is. 1,000 by default. A stream of unknown size is always compressed. */
  readonly minBytes?: number | undefined;
}

/** Each of these describes the body's bytes as they are, and would be false of others. */
const headersAboutBytes = [
  "content-digest",
  "content-encoding",
  "content-md5",
  "content-range",
  "digest",
  "repr-digest",
];

/**
 * Compresses the bodies of requests to trusted origins, and sets `Content-Encoding`. A stream stays a stream.
 * `sign` sees the compressed bytes, wherever the two stand in the list.
 *
 * @example
 * client.request("events").use(compress()).postJson(events);
 */
export function compress(options: CompressOptions = {}): Middleware {
  checkOptions("compress()", options, { coding: oneOf("gzip", "deflate", "br"), minBytes: notNegative });
  const { coding = "gzip", minBytes = 1000 } = options;
  return {
    name: "compress",
    async handle(request, next) {
      const { body, headers } = request;
      if (!body || !mayBeEncoded(request)) return next(request);
      const size = isBytes(body) ? body.length : (body.size ?? Infinity);
      if (size < minBytes) return next(request);
      const compressor = compressorFor(coding);
      const compressed = isBytes(body)
        ? await compressInTurn(request, body, compressor)
        : compressedStream(body, compressor);
      return next({ ...request, body: compressed, headers: { ...headers, "content-encoding": coding } });
    },
  };
}

/** That the API takes compressed bodies says nothing of another origin, which might store them as they come. */
function mayBeEncoded({ trusted, headers }: HttpRequest): boolean {
  return trusted && !Object.keys(headers).some((name) => headersAboutBytes.includes(name.toLowerCase()));
}

/** A compressor holds 256 kB or more, however small its body. So only a few run at once in a process. */
const maxCompressors = 8;
const queue = /* @__PURE__ */ new RequestQueue();
let running = 0;

async function compressInTurn(request: HttpRequest, body: Uint8Array, compressor: Compressor): Promise<Uint8Array> {
  // workerd can drop a request at any point, and its place would never be freed.
  if (running < maxCompressors || isWorkerd()) running++;
  else await queue.wait(request);
  try {
    return await compressor.whole(body);
  } finally {
    if (queue.isEmpty) running--;
    else queue.wakeFirst();
  }
}

function compressedStream(body: StreamBody, compressor: Compressor): StreamBody {
  return { open: (signal) => compressor.stream(readChunks(body, signal)), replayable: body.replayable };
}
