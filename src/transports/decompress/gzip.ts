import { type ByteReader, littleEndian } from "./byte-reader.js";
import { run, zlib } from "./engine.js";

const magic = 0x8b1f;
const deflateMethod = 8;
const flags = { headerCheck: 2, extra: 4, name: 8, comment: 16 };

/**
 * Reads the members of a gzip file (RFC 1952), and stops at anything else. zlib's own reader fails at a line end
 * after the last member, which servers do leave there, and then loses the data before it.
 */
export async function* gunzip(input: ByteReader): AsyncGenerator<Uint8Array, void> {
  const { crc32, createInflateRaw } = zlib();
  do {
    await skipHeader(input);
    let checksum = 0;
    let size = 0;
    for await (const chunk of run(createInflateRaw(), input)) {
      checksum = crc32(chunk, checksum);
      size += chunk.length;
      yield chunk;
    }
    const trailer = await input.take(8);
    if (littleEndian(trailer.subarray(0, 4)) !== checksum || littleEndian(trailer.subarray(4)) !== size % 2 ** 32) {
      throw new Error("the gzip data fails its check");
    }
  } while (littleEndian(await input.peek(2)) === magic);
}

async function skipHeader(input: ByteReader): Promise<void> {
  if (littleEndian(await input.peek(2)) !== magic) throw new Error("the body is labelled gzip, but is not");
  const [, , method, set = 0] = await input.take(10);
  if (method !== deflateMethod) throw new Error("the gzip data has an unknown method");
  if (set & flags.extra) await input.take(littleEndian(await input.take(2)));
  if (set & flags.name) await skipText(input);
  if (set & flags.comment) await skipText(input);
  if (set & flags.headerCheck) await input.take(2);
}

/** Skips text that ends with a zero. */
async function skipText(input: ByteReader): Promise<void> {
  let chunk = await input.readMore();
  while (!chunk.includes(0)) chunk = await input.readMore();
  input.unread(chunk.subarray(chunk.indexOf(0) + 1));
}
