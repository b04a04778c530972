import { ByteReader, littleEndian } from "./byte-reader.js";
import { type Engine, run, zlib } from "./engine.js";

const frameMagic = 0xfd2fb528;
/** The last four bits of this one are free. */
const skippableMagic = 0x184d2a50;
const repeatedByteBlock = 1;

/** Node has had it since 22.15. */
export function zstdEngine(): (() => Engine) | undefined {
  return Reflect.get(zlib(), "createZstdDecompress");
}

/**
 * Reads the frames of Zstandard data (RFC 8878, 3.1), and stops at anything else. On Node 22, zlib alone would drop
 * every frame but the first, and take a truncated one for a complete one.
 */
export async function* unzstd(input: ByteReader): AsyncGenerator<Uint8Array, void> {
  const createEngine = zstdEngine() as () => Engine;
  for (let frames = 0; ; frames++) {
    const magic = littleEndian(await input.peek(4));
    if (magic === frameMagic) {
      yield* run(createEngine(), new ByteReader(bytesOfFrame(input)));
    } else if (magic - (magic % 16) === skippableMagic) {
      const size = littleEndian((await input.take(8)).subarray(4));
      await new ByteReader(input.pieces(size)).drain();
    } else {
      if (frames) return;
      throw new Error("the body is labelled zstd, but is not");
    }
  }
}

async function* bytesOfFrame(input: ByteReader): AsyncGenerator<Uint8Array, void> {
  const start = await input.take(5);
  yield start;
  const descriptor = start[4] ?? 0;
  yield* input.pieces(sizeOfHeaderFields(descriptor));
  for (let isLast = false; !isLast; ) {
    const header = await input.take(3);
    yield header;
    const fields = littleEndian(header);
    isLast = (fields & 1) === 1;
    yield* input.pieces(((fields >> 1) & 3) === repeatedByteBlock ? 1 : fields >> 3);
  }
  const hasChecksum = descriptor & 4;
  if (hasChecksum) yield* input.pieces(4);
}

function sizeOfHeaderFields(descriptor: number): number {
  const isSingleSegment = descriptor & 32;
  const window = isSingleSegment ? 0 : 1;
  const dictionaryId = [0, 1, 2, 4][descriptor & 3] ?? 0;
  const contentSize = [isSingleSegment ? 1 : 0, 2, 4, 8][descriptor >> 6] ?? 0;
  return window + dictionaryId + contentSize;
}
