import { RestError } from "../errors/rest-error.js";
import type { HttpResponse } from "../http/http-response.js";
import { concat } from "../platform/bytes.js";
import { chunksOf } from "../platform/chunks.js";
import { decodeWith, textDecoderFor } from "../platform/text-decoding.js";

/** One line of a stream, without its end. */
interface Line {
  /** In bytes. */
  readonly size: number;
  /** False for what follows the last line end. */
  readonly isEnded: boolean;
  /** Throws for bytes that do not fit the encoding. */
  text(): string;
}

const lineFeed = 10;
const carriageReturn = 13;

/**
 * The lines of a body, ended by LF, CRLF or CR, in a batch for each chunk. They are cut before they are decoded,
 * so that bad bytes spoil only their own line, however the chunks fall.
 */
export async function* linesOf(response: HttpResponse): AsyncGenerator<Iterable<Line>, void> {
  const { charset, request } = response;
  let splitter: LineSplitter | undefined;
  let head: Uint8Array = new Uint8Array();
  for await (const chunk of chunksOf(response.stream())) {
    if (splitter) {
      yield splitter.push(chunk);
      continue;
    }
    head = concat([head, chunk]);
    // Only what may be a BOM is worth waiting for: a short first item must not be held back.
    if (head.length < 4 && (head[0] ?? 0xff) >= 0xef) continue;
    splitter = new LineSplitter(textDecoderFor(head, charset), request.maxBodyBytes);
    yield splitter.push(head);
  }
  if (!splitter) {
    splitter = new LineSplitter(textDecoderFor(head, charset), request.maxBodyBytes);
    yield splitter.push(head);
  }
  yield [splitter.end()];
}

export function itemTooLarge(maxBodyBytes: number): RestError {
  return new RestError("limit", `it is longer than maxBodyBytes (${maxBodyBytes})`);
}

class LineSplitter {
  /** The bytes in a code unit, and which of them holds an ASCII character. */
  readonly #width: number;
  readonly #offset: number;
  #pending: Uint8Array[] = [];
  #size = 0;
  /** Half a UTF-16 code unit. */
  #odd: Uint8Array = new Uint8Array();
  #afterReturn = false;

  constructor(
    private readonly decoder: TextDecoder,
    private readonly maxBytes: number,
  ) {
    this.#width = decoder.encoding.startsWith("utf-16") ? 2 : 1;
    this.#offset = decoder.encoding === "utf-16be" ? 1 : 0;
  }

  *push(chunk: Uint8Array): Generator<Line, void> {
    const bytes = this.#odd.length ? concat([this.#odd, chunk]) : chunk;
    const end = bytes.length - (bytes.length % this.#width);
    this.#odd = bytes.subarray(end);
    let start = 0;
    for (let index = this.#findBreak(bytes, 0, end); index < end; index = this.#findBreak(bytes, start, end)) {
      const isReturn = bytes[index + this.#offset] === carriageReturn;
      const isSecondHalf = this.#afterReturn && !isReturn && index === start && !this.#size;
      this.#afterReturn = isReturn;
      this.#add(bytes.subarray(start, index));
      start = index + this.#width;
      if (!isSecondHalf) yield this.#take(true);
    }
    this.#add(bytes.subarray(start, end));
  }

  end(): Line {
    this.#add(this.#odd);
    return this.#take(false);
  }

  #findBreak(bytes: Uint8Array, from: number, end: number): number {
    const width = this.#width;
    const offset = this.#offset;
    for (let index = from; index < end; index += width) {
      const byte = bytes[index + offset];
      if ((byte === lineFeed || byte === carriageReturn) && (width === 1 || !bytes[index + 1 - offset])) return index;
    }
    return end;
  }

  #add(bytes: Uint8Array): void {
    this.#size += bytes.length;
    if (this.#size > this.maxBytes) throw itemTooLarge(this.maxBytes);
    if (bytes.length) this.#pending.push(bytes);
  }

  #take(isEnded: boolean): Line {
    const { decoder } = this;
    const [first, second] = this.#pending;
    const bytes = first && !second ? first : concat(this.#pending);
    this.#pending = [];
    this.#size = 0;
    return { size: bytes.length, isEnded, text: () => decodeWith(decoder, bytes) };
  }
}
