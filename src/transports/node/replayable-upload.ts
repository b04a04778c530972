import { ignore } from "../../platform/functions.js";

/** More than servers let a stream send before they have accepted it. */
const maxKeptBytes = 1_048_576;
/** Each costs some hundred bytes beside its own. */
const maxKeptChunks = 16_384;

type Step = Promise<IteratorResult<Uint8Array>>;

/** A body whose source opens only once. Its start is kept, so that a request that was refused can be sent again. */
export class ReplayableUpload implements AsyncIterable<Uint8Array> {
  readonly #source: AsyncIterator<Uint8Array>;
  /** Promises, as the chunk that one attempt was waiting for belongs to the next. */
  #kept: Step[] | undefined = [];
  #keptBytes = 0;

  constructor(source: AsyncIterable<Uint8Array>) {
    this.#source = source[Symbol.asyncIterator]();
  }

  get canRestart(): boolean {
    return this.#kept !== undefined;
  }

  /** Starts from the first byte. Leaving the loop does not close the source. */
  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    const again = [...(this.#kept ?? [])].reverse();
    return { next: () => again.pop() ?? this.#next() };
  }

  close(): void {
    this.#kept = undefined;
    this.#source.return?.().catch(ignore);
  }

  #next(): Step {
    if (this.#keptBytes > maxKeptBytes || this.#kept?.length === maxKeptChunks) this.#kept = undefined;
    if (!this.#kept) return this.#source.next();
    const step = this.#source.next().then((result) => (result.done ? result : { value: this.#copy(result.value) }));
    this.#kept.push(step);
    return step;
  }

  /** A source may fill the same buffer again. */
  #copy(chunk: Uint8Array): Uint8Array {
    this.#keptBytes += chunk.length;
    return Buffer.from(chunk);
  }
}
