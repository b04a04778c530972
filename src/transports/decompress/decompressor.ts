import { ignore } from "../../platform/functions.js";
import type { Exchange } from "../exchange.js";
import { type Chunks, decompress, decompressAtOnce } from "./decompress.js";

/** How many compressed bytes may wait before the connection is paused. */
const maxWaitingBytes = 65_536;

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
    this.#deliver(codings).catch((error) => exchange.fail(error));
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

  async #deliver(codings: readonly string[]): Promise<void> {
    // A small body comes in one packet with its head, and has ended after this.
    await Promise.resolve();
    const isWhole = this.#hasEnded && !this.#failure;
    const whole = isWhole && decompressAtOnce(codings, Buffer.concat(this.#waiting));
    for await (const chunk of whole ? [whole] : decompress(codings, this.#input())) {
      if (!this.#exchange.data(chunk)) await new Promise<void>((resolve) => (this.#onRoom = resolve));
      if (this.#exchange.closed) return;
    }
    this.#exchange.end();
  }
}
