import { maxEntryBytes, type Variant } from "../rules/variant.js";
import { readEntry, writeEntry } from "./entry-format.js";
import type { Generations } from "./generations.js";
import type { GuardedStore } from "./guarded-store.js";
import { keyOf, SharedReads, secretOf, ttl } from "./keys.js";
import type { ValueStore } from "./memory-store.js";

/** The responses that are stored for one URL and one set of credentials, newest first. */
export interface Entry {
  readonly name: string;
  readonly key: string;
  readonly variants: readonly Variant[];
}

type Change = (variants: readonly Variant[]) => readonly Variant[];

const maxVariants = 8;

export class Entries {
  readonly #store: GuardedStore;
  readonly #generations: Generations;
  /** Set for a `memoryStore()`, which takes the variants as they are. */
  readonly #memory: ValueStore | undefined;
  readonly #reads = new SharedReads<readonly Variant[]>();

  constructor(store: GuardedStore, generations: Generations, memory: ValueStore | undefined) {
    this.#store = store;
    this.#generations = generations;
    this.#memory = memory;
  }

  async open(url: string, identity: string, signal: AbortSignal): Promise<Entry> {
    const name = `${await this.#generations.of(url, signal)} ${identity}`;
    const key = keyOf(name);
    const variants = await this.#reads.read(key, signal, (shared) => this.#read(name, key, shared));
    return { name, key, variants: variants.filter(({ sentAt }) => sentAt > this.#generations.trustedSince) };
  }

  /** Changes the variants as they are by now: others may have been stored since the entry was opened. */
  async update({ name, key }: Entry, change: Change, signal: AbortSignal): Promise<void> {
    const variants = withinLimits(change(await this.#read(name, key, signal)));
    const bytes = variants.reduce((sum, { body }) => sum + body.length, 0);
    if (!variants.length) await this.#store.delete(key, signal);
    else if (this.#memory) this.#memory.set(key, variants, ttl);
    else await this.#store.setEncoded(key, bytes, () => writeEntry(variants, secretOf(name)), ttl, signal);
    this.#reads.delete(key);
  }

  async #read(name: string, key: string, signal: AbortSignal): Promise<readonly Variant[]> {
    const value = this.#memory ? this.#memory.get(key) : await this.#store.get(key, signal);
    return typeof value === "string" ? readEntry(value, secretOf(name)) : (value ?? []);
  }
}

function withinLimits(variants: readonly Variant[]): Variant[] {
  let size = 0;
  return variants.slice(0, maxVariants).filter(({ body }) => {
    size += body.length;
    return size <= maxEntryBytes;
  });
}
