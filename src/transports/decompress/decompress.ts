import { RestError } from "../../errors/rest-error.js";
import { ByteReader } from "./byte-reader.js";
import { run, zlib } from "./engine.js";
import { gunzip } from "./gzip.js";
import { unzstd, zstdEngine } from "./zstd.js";

export type Chunks = AsyncGenerator<Uint8Array, void>;

const readers: Readonly<Record<string, (input: ByteReader) => Chunks>> = {
  gzip: gunzip,
  "x-gzip": gunzip,
  deflate: inflate,
  br: (input) => run(zlib().createBrotliDecompress(), input),
  zstd: unzstd,
};

/** Each layer costs memory before a byte is counted against `maxBodyBytes`. */
const maxCodings = 5;

/** The most that is decompressed without leaving the thread, which takes under a millisecond. */
const maxBytesAtOnce = 2 ** 18;

/** Why a body with these codings cannot be decompressed, if it cannot. */
export function unsupportedCodingError(codings: readonly string[]): Error | undefined {
  if (codings.length > maxCodings) return new Error(`the body has more than ${maxCodings} content codings`);
  const unknown = codings.find((coding) => !readers[coding] || (coding === "zstd" && !zstdEngine()));
  if (!unknown) return undefined;
  const reason = unknown === "zstd" ? "needs Node 22.15 or later" : "restface cannot undo";
  return new RestError(
    "decode",
    `its Content-Encoding is ${unknown}, which ${reason}: decompress(false) gives the bytes`,
  );
}

/** Undoes codings, given in the order in which they were applied, as the chunks come. */
export function decompress(codings: readonly string[], chunks: Chunks): Chunks {
  return codings.reduceRight(undo, chunks);
}

/**
 * Decompresses a whole body that is small and ordinary, at a fraction of a stream's cost. For any other it returns nothing,
 * and `decompress` then reads the body or says what is wrong with it.
 */
export function decompressAtOnce(codings: readonly string[], bytes: Uint8Array): Uint8Array | undefined {
  const options = { maxOutputLength: maxBytesAtOnce };
  try {
    if (codings.length > 1) return undefined;
    if (codings[0] === "gzip") return zlib().gunzipSync(bytes, options);
    return codings[0] === "br" ? zlib().brotliDecompressSync(bytes, options) : undefined;
  } catch {
    return undefined;
  }
}

async function* undo(chunks: Chunks, coding: string): Chunks {
  const input = new ByteReader(chunks);
  const read = readers[coding];
  // An empty body may carry a label too.
  if (read && (await input.peek(1)).length) yield* read(input);
  // Padding, a line end or a debugging remark may follow. Browsers and curl ignore it too.
  await input.drain();
}

async function* inflate(input: ByteReader): Chunks {
  // "deflate" means the zlib format, whose first byte names method 8 (RFC 1950). Some servers leave that wrapper out.
  const [first = 0] = await input.peek(1);
  yield* run((first & 0x0f) === 8 ? zlib().createInflate() : zlib().createInflateRaw(), input);
}
