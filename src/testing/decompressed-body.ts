import { concat, toBytes } from "../platform/bytes.js";
import { chunksOf, streamOf } from "../platform/chunks.js";
import { nodeModule } from "../platform/runtime.js";

/** A request's body without the coding that `compress()` gave it. One that cannot be decompressed stays as it is. */
export async function decompressedBody(bytes: Uint8Array, coding: string | undefined): Promise<Uint8Array> {
  if (coding !== "gzip" && coding !== "deflate" && coding !== "br") return bytes;
  try {
    const zlib = nodeModule("zlib");
    if (zlib) return toBytes(coding === "br" ? zlib.brotliDecompressSync(bytes) : zlib.unzipSync(bytes));
    return coding === "br" ? bytes : await byPlatform(bytes, coding);
  } catch {
    return bytes;
  }
}

async function byPlatform(bytes: Uint8Array, coding: CompressionFormat): Promise<Uint8Array> {
  // The DOM's types know no bytes that might lie in a shared buffer.
  const transform = new DecompressionStream(coding) as ReadableWritablePair<Uint8Array, Uint8Array>;
  const chunks: Uint8Array[] = [];
  for await (const chunk of chunksOf(streamOf([bytes].values()).pipeThrough(transform))) chunks.push(chunk);
  return concat(chunks);
}
