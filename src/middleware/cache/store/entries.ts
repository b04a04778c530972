import { maxEntryBytes, type Variant } from "../rules/variant.js";
import { readEntry, writeEntry } from "./entry-format.js";
import type { Generations } from "./generations.js";
import type { GuardedStore } from "./guarded-store.js";
import { keyOf, SharedReads, secretOf, ttl } from "./keys.js";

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
  readonly #reads = new SharedReads<readonly Variant[]>();

  constructor(store: GuardedStore, generations: Generations) {
    this.#store = store;
    this.#generations = generations;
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
    if (variants.length) await this.#store.set(key, writeEntry(variants, secretOf(name)), ttl, signal);
    else await this.#store.delete(key, signal);
    this.#reads.delete(key);
  }

  async #read(name: string, key: string, signal: AbortSignal): Promise<readonly Variant[]> {
    const text = await this.#store.get(key, signal);
    return text === undefined ? [] : readEntry(text, secretOf(name));
  }
}

function withinLimits(variants: readonly Variant[]): Variant[] {
  let size = 0;
  return variants.slice(0, maxVariants).filter(({ body }) => {
    size += body.length;
    return size <= maxEntryBytes;
  });
}
