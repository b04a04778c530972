import { ignore } from "../../../platform/functions.js";
import { isPromise } from "../../../platform/kinds.js";
import { memoryStore } from "./memory-store.js";

interface Write {
  readonly bytes: number;
  readonly startedAt: number;
  readonly ended: Promise<void>;
}

const largeBytes = 2 ** 16;
const maxBytesInFlight = 2 ** 24;
/** How long a rejection is remembered, and how long a write that never ends takes up room. */
const memoryMilliseconds = 60_000;

/**
 * A large entry takes long to encrypt, and as text it takes several times its size of the heap until the store has it.
 * So only so many bytes are on their way at once, and an entry that the store has rejected is not made again at once.
 */
export class LargeWrites {
  readonly #inFlight = new Set<Write>();
  /** By key, the size of the entry. */
  readonly #rejected = memoryStore({ maxBytes: 2 ** 18 });

  hasRoom(bytes: number): boolean {
    if (bytes < largeBytes) return true;
    let total = 0;
    for (const write of this.#inFlight) {
      if (Date.now() - write.startedAt > memoryMilliseconds) this.#inFlight.delete(write);
      else total += write.bytes;
    }
    return total < maxBytesInFlight;
  }

  /** Resolves when the oldest write in flight has ended. */
  nextEnd(): Promise<void> | undefined {
    const [oldest] = this.#inFlight;
    return oldest?.ended;
  }

  /** Counts a write until the store ends it. A store that is too slow for the call still holds the text. */
  track(bytes: number, result: unknown): unknown {
    if (bytes < largeBytes || !isPromise(result)) return result;
    const writing = Promise.resolve(result);
    const ended = writing.then(ignore, ignore).then(() => void this.#inFlight.delete(write));
    const write: Write = { bytes, startedAt: Date.now(), ended };
    this.#inFlight.add(write);
    return writing;
  }

  markRejected(key: string, bytes: number): void {
    if (bytes >= largeBytes) this.#rejected.set(key, `${bytes}`, memoryMilliseconds);
  }

  /** A body's size may vary a little from one response to the next. */
  wasRejected(key: string, bytes: number): boolean {
    return bytes > Number(this.#rejected.get(key) ?? Infinity) * 0.9;
  }
}
