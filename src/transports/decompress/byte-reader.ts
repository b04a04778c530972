import { concat } from "../../platform/bytes.js";

/** Reads a format's fields from chunks that may split them anywhere. */
export class ByteReader {
  readonly #chunks: AsyncIterator<Uint8Array, void>;
  #unread: Uint8Array | undefined;

  constructor(chunks: AsyncIterator<Uint8Array, void>) {
    this.#chunks = chunks;
  }

  /** The next bytes, however many have come, or nothing at the end. */
  async read(): Promise<Uint8Array | undefined> {
    const unread = this.#unread;
    this.#unread = undefined;
    return unread ?? ((await this.#chunks.next()).value || undefined);
  }

  /** Gives back the end of what was last read. */
  unread(bytes: Uint8Array): void {
    if (bytes.length) this.#unread = bytes;
  }

  /** The next `count` bytes, which stay unread. There are fewer at the end. */
  async peek(count: number): Promise<Uint8Array> {
    let bytes: Uint8Array = new Uint8Array();
    while (bytes.length < count) {
      const chunk = await this.read();
      if (!chunk) break;
      bytes = bytes.length ? concat([bytes, chunk]) : chunk;
    }
    this.unread(bytes);
    return bytes.subarray(0, count);
  }

  /** The next bytes, of which there must be some. */
  async readMore(): Promise<Uint8Array> {
    const chunk = await this.read();
    if (!chunk) throw new Error("the compressed data stops short");
    return chunk;
  }

  /** Exactly `count` bytes, in pieces as they come. */
  async *pieces(count: number): AsyncGenerator<Uint8Array, void> {
    for (let left = count; left > 0; ) {
      const chunk = await this.readMore();
      this.unread(chunk.subarray(left));
      yield chunk.subarray(0, left);
      left -= chunk.length;
    }
  }

  /** Exactly `count` bytes. */
  async take(count: number): Promise<Uint8Array> {
    const pieces: Uint8Array[] = [];
    for await (const piece of this.pieces(count)) pieces.push(piece);
    return concat(pieces);
  }

  /** Reads to the end, and keeps nothing. */
  async drain(): Promise<void> {
    while (await this.read());
  }
}

export function littleEndian(bytes: Uint8Array): number {
  return bytes.reduceRight((value, byte) => value * 256 + byte, 0);
}
