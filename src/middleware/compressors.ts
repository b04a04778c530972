import { refuse } from "../errors/rest-error.js";
import { concat } from "../platform/bytes.js";
import { chunksOf, copiesOf, streamOf } from "../platform/chunks.js";
import { ignore } from "../platform/functions.js";
import { nodeModule } from "../platform/runtime.js";

export type Coding = "gzip" | "deflate" | "br";

type Chunks = AsyncGenerator<Uint8Array, void>;

export interface Compressor {
  whole(bytes: Uint8Array): Promise<Uint8Array>;
  /** Reads `source` no faster than the result is read, and ends it when the result is left. */
  stream(source: Chunks): Chunks;
}

const names = {
  gzip: { zlib: "createGzip", web: "gzip" },
  deflate: { zlib: "createDeflate", web: "deflate" },
  br: { zlib: "createBrotliCompress", web: "brotli" },
} as const;

/** Brotli's own default, 11, is meant for files that are compressed once and served often. */
const brotliQuality = 5;

export function compressorFor(coding: Coding): Compressor {
  // zlib comes first: the CompressionStream of Node 20 reads hundreds of megabytes ahead of a slow upload.
  const stream = onZlib(coding) ?? onWebStream(coding) ?? refuse(`this platform cannot compress a body as ${coding}`);
  return {
    stream,
    async whole(bytes) {
      const chunks: Uint8Array[] = [];
      for await (const chunk of stream(chunksOf([bytes]))) chunks.push(chunk);
      return concat(chunks);
    },
  };
}

function onZlib(coding: Coding): Compressor["stream"] | undefined {
  const zlib = nodeModule("zlib");
  const pipeline = nodeModule("stream")?.pipeline;
  if (!zlib || !pipeline) return undefined;
  const options = coding === "br" ? { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: brotliQuality } } : {};
  // A failure of the source destroys the last stream, whose reader then gets the error.
  return (source) => chunksOf(pipeline(copiesOf(source), zlib[names[coding].zlib](options), ignore));
}

function onWebStream(coding: Coding): Compressor["stream"] | undefined {
  // The DOM's types know no "brotli" yet, and no bytes that might lie in a shared buffer.
  const format = names[coding].web as CompressionFormat;
  const newTransform = () => new CompressionStream(format) as ReadableWritablePair<Uint8Array, Uint8Array>;
  try {
    // The only way to learn whether the platform knows a format.
    newTransform();
  } catch {
    return undefined;
  }
  return (source) => chunksOf(streamOf(copiesOf(source)).pipeThrough(newTransform()));
}
