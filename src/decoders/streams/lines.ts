import { RestError } from "../../errors/rest-error.js";
import { concat } from "../../platform/bytes.js";
import { decodeText, decodeWith, textDecoderFor } from "../../platform/text-decoding.js";
import { textIfValid, yieldsToUtf8 } from "../../serializers/unicode-text.js";

/** The lines that one chunk has completed, without their ends. */
export interface LineBatch {
  readonly lines: readonly string[];
  /** In bytes. */
  readonly size: number;
  /** False for the last batch, which is what follows the last line end. */
  readonly isEnded: boolean;
}

interface LineOptions {
  readonly charset: string | undefined;
  /** For one line. */
  readonly maxBytes: number;
  /** Lets the bytes after the last line end be broken, for a reader that takes them as truncated anyway. */
  readonly mayEndInCharacter?: boolean;
}

const lineFeed = 10;
const carriageReturn = 13;
/** A body that comes as one chunk is still split a part at a time. */
const maxBatchBytes = 65_536;

/**
 * The lines of a body, ended by LF, CRLF or CR. A line with bad bytes, or too many, fails after the lines before it,
 * however the chunks fall.
 */
export async function* linesOf(
  chunks: AsyncIterable<Uint8Array>,
  { charset, maxBytes, mayEndInCharacter = false }: LineOptions,
): AsyncGenerator<LineBatch, void> {
  const newSplitter = (head: Uint8Array) => new LineSplitter(head, charset, maxBytes);
  let splitter: LineSplitter | undefined;
  let head: Uint8Array = new Uint8Array();
  for await (const chunk of chunks) {
    if (splitter) {
      yield* splitter.push(chunk);
      continue;
    }
    head = concat([head, chunk]);
    // Only what may be a BOM is worth waiting for: a short first item must not be held back.
    if (head.length < 4 && (head[0] ?? 0xff) >= 0xef) continue;
    splitter = newSplitter(head);
    yield* splitter.push(head);
  }
  if (!splitter) {
    splitter = newSplitter(head);
    yield* splitter.push(head);
  }
  yield splitter.end(mayEndInCharacter);
}

export function itemTooLarge(maxBodyBytes: number): RestError {
  return new RestError("limit", `it is longer than maxBodyBytes (${maxBodyBytes})`);
}

/** Files that were joined into one stream each bring their BOM. */
function withoutBom(line: string): string {
  return line.replace(/^\ufeff+/, "");
}

class LineSplitter {
  readonly #decoder: TextDecoder;
  readonly #triesUtf8: boolean;
  readonly #maxBytes: number;
  /** The bytes in a code unit, and which of them holds an ASCII character. */
  readonly #width: number;
  readonly #offset: number;
  /** Its first `#size` bytes are those that no line has taken yet. */
  #buffer = new Uint8Array();
  #size = 0;
  #isAfterReturn = false;
  #isAscii = true;

  constructor(head: Uint8Array, charset: string | undefined, maxBytes: number) {
    this.#decoder = textDecoderFor(head, charset);
    const { encoding } = this.#decoder;
    this.#triesUtf8 = yieldsToUtf8(encoding);
    this.#maxBytes = maxBytes;
    this.#width = encoding.startsWith("utf-16") ? 2 : 1;
    this.#offset = encoding === "utf-16be" ? 1 : 0;
  }

  *push(chunk: Uint8Array): Generator<LineBatch, void> {
    for (let start = 0; start < chunk.length; start += maxBatchBytes) {
      const searched = this.#wholeUnits();
      this.#append(chunk.subarray(start, start + maxBatchBytes));
      let end = this.#wholeUnits();
      while (end > searched && !this.#isBreak(end - this.#width)) end -= this.#width;
      if (end > searched) yield* this.#take(end);
      if (this.#wholeUnits() > this.#maxBytes) throw itemTooLarge(this.#maxBytes);
    }
  }

  end(mayEndInCharacter: boolean): LineBatch {
    const rest = this.#buffer.subarray(0, this.#size);
    const line = mayEndInCharacter ? decodeText(rest, this.#decoder.encoding, false) : this.#decodeLine(0, this.#size);
    return { lines: [withoutBom(line)], size: this.#size, isEnded: false };
  }

  *#take(size: number): Generator<LineBatch, void> {
    const text = size <= this.#maxBytes ? this.#decodeAll(size) : undefined;
    if (text === undefined) yield* this.#takeOneByOne(size);
    else yield { lines: this.#split(text), size, isEnded: true };
    this.#buffer.copyWithin(0, size, this.#size);
    this.#size -= size;
  }

  /** Finds the line that makes a batch fail. */
  *#takeOneByOne(size: number): Generator<LineBatch, void> {
    const lines: string[] = [];
    try {
      for (let start = 0, end = 0; end < size; end += this.#width) {
        if (!this.#isBreak(end)) continue;
        if (end - start > this.#maxBytes) throw itemTooLarge(this.#maxBytes);
        lines.push(...this.#split(this.#decodeLine(start, end + this.#width)));
        start = end + this.#width;
      }
    } finally {
      // The good lines go out before a failure does.
      yield { lines, size, isEnded: true };
    }
  }

  #decodeAll(size: number): string | undefined {
    const bytes = this.#buffer.subarray(0, size);
    if (this.#triesUtf8) return textIfValid(bytes);
    if (this.#isAscii) {
      const text = textIfValid(bytes, this.#decoder);
      this.#isAscii = text?.length === size;
      return text;
    }
    try {
      // Past ASCII, Node's streaming decoder is twice as fast. The bytes end with a line, so it holds none back.
      return this.#decoder.decode(bytes, { stream: true });
    } catch {
      return undefined;
    }
  }

  #decodeLine(start: number, end: number): string {
    const bytes = this.#buffer.subarray(start, end);
    return (this.#triesUtf8 ? textIfValid(bytes) : undefined) ?? decodeWith(this.#decoder, bytes);
  }

  /** The lines of a text that ends with a line end. */
  #split(text: string): string[] {
    const lines = text.split(text.includes("\r") ? /\r\n?|\n/ : "\n");
    lines.pop();
    if (this.#isAfterReturn && text.startsWith("\n")) lines.shift();
    this.#isAfterReturn = text.endsWith("\r");
    return text.includes("\ufeff") ? lines.map(withoutBom) : lines;
  }

  #isBreak(index: number): boolean {
    const byte = this.#buffer[index + this.#offset];
    if (byte !== lineFeed && byte !== carriageReturn) return false;
    return this.#width === 1 || this.#buffer[index + 1 - this.#offset] === 0;
  }

  #wholeUnits(): number {
    return this.#size - (this.#size % this.#width);
  }

  #append(bytes: Uint8Array): void {
    const size = this.#size + bytes.length;
    if (size > this.#buffer.length) {
      const larger = new Uint8Array(size * 2);
      larger.set(this.#buffer.subarray(0, this.#size));
      this.#buffer = larger;
    }
    this.#buffer.set(bytes, this.#size);
    this.#size = size;
  }
}
