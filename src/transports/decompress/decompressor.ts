import { RestError } from "../../errors/rest-error.js";
import { ignore } from "../../platform/ignore.js";
import type { Exchange } from "../exchange.js";
import { ByteReader } from "./byte-reader.js";
import { run, zlib } from "./engine.js";
import { gunzip } from "./gzip.js";
import { unzstd, zstdEngine } from "./zstd.js";

type Chunks = AsyncGenerator<Uint8Array, void>;

const readers: Readonly<Record<string, (input: ByteReader) => Chunks>> = {
  gzip: gunzip,
  "x-gzip": gunzip,
  deflate: inflate,
  br: (input) => run(zlib().createBrotliDecompress(), input),
  zstd: unzstd,
};

/** Each layer costs memory before a byte is counted against `maxBodyBytes`. */
const maxCodings = 5;

/** How many compressed bytes may wait before the connection is paused. */
const maxWaitingBytes = 65_536;

/** Why a body with these codings cannot be unpacked, if it cannot. */
export function refusalOf(codings: readonly string[]): Error | undefined {
  if (codings.length > maxCodings) return new Error(`the body has more than ${maxCodings} content codings`);
  const unknown = codings.find((coding) => !readers[coding] || (coding === "zstd" && !zstdEngine()));
  if (!unknown) return undefined;
  const reason = unknown === "zstd" ? "needs Node 22.15 or later" : "restface cannot undo";
  return new RestError(
    "decode",
    `its Content-Encoding is ${unknown}, which ${reason}: decompress(false) gives the bytes`,
  );
}

/** Undoes a body's content codings on its way into an exchange, and passes back-pressure through. */
export class Decompressor {
  readonly #exchange: Exchange;
  readonly #onDrain: () => void;
  #waiting: Uint8Array[] = [];
  #waitingBytes = 0;
  #hasEnded = false;
  #failure: Error | undefined;
  #onInput = ignore;
  #onRoom = ignore;

  constructor(codings: readonly string[], exchange: Exchange, onDrain: () => void) {
    this.#exchange = exchange;
    this.#onDrain = onDrain;
    this.#deliver(codings.reduceRight(undo, this.#input())).catch((error) => exchange.fail(error));
  }

  /** False asks for a pause until `onDrain`. */
  data(chunk: Uint8Array): boolean {
    if (chunk.length) this.#waiting.push(chunk);
    this.#waitingBytes += chunk.length;
    this.#onInput();
    return this.#waitingBytes < maxWaitingBytes;
  }

  /** No more bytes will come. A failure is raised after those that came before it. */
  end(failure?: Error): void {
    this.#hasEnded = true;
    this.#failure ??= failure;
    this.#onInput();
  }

  resume(): void {
    this.#onRoom();
  }

  cancel(reason: Error): void {
    this.#waiting = [];
    this.end(reason);
    this.#onRoom();
  }

  async *#input(): Chunks {
    while (this.#waiting.length || !this.#hasEnded) {
      if (!this.#waiting.length) await new Promise<void>((resolve) => (this.#onInput = resolve));
      const chunks = this.#waiting.splice(0);
      this.#waitingBytes = 0;
      this.#onDrain();
      yield* chunks;
    }
    if (this.#failure) throw this.#failure;
  }

  async #deliver(chunks: Chunks): Promise<void> {
    for await (const chunk of chunks) {
      if (!this.#exchange.data(chunk)) await new Promise<void>((resolve) => (this.#onRoom = resolve));
      if (this.#exchange.closed) return;
    }
    this.#exchange.end();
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
