import { readEntry, writeEntry } from "./entry-format.js";
import type { Generations } from "./generations.js";
import type { GuardedStore } from "./guarded-store.js";
import { SharedReads } from "./shared-reads.js";
import { keyOf, secretOf, ttl } from "./store-keys.js";
import type { Variant } from "./variant.js";

/** The responses that are stored for one URL and one set of credentials, newest first. */
export interface Entry {
  readonly key: string;
  readonly secret: Uint8Array;
  readonly variants: readonly Variant[];
}

const maxVariants = 8;

/** For the bodies of one entry together. As text, they take several times this much of the heap for a moment. */
export const maxEntryBytes = 2 ** 26;

export class CacheEntries {
  readonly #reads = new SharedReads<readonly Variant[]>();

  constructor(
    private readonly store: GuardedStore,
    private readonly generations: Generations,
  ) {}

  async open(url: string, identity: string): Promise<Entry> {
    const name = `${await this.generations.of(url)} ${identity}`;
    const key = keyOf(name);
    const secret = secretOf(name);
    const variants = await this.#reads.read(key, () => this.#read(key, secret));
    return { key, secret, variants: variants.filter(({ sentAt }) => sentAt > this.generations.forgottenAt) };
  }

  /** Changes the variants as they are by now: others may have been stored since the entry was opened. */
  async update({ key, secret }: Entry, change: (variants: Variant[]) => Variant[]): Promise<void> {
    const variants = withinLimits(change(await this.#read(key, secret)));
    if (variants.length) await this.store.set(key, writeEntry(variants, secret), ttl);
    else await this.store.delete(key);
    this.#reads.outdate(key);
  }

  async #read(key: string, secret: Uint8Array): Promise<Variant[]> {
    const text = await this.store.get(key);
    return text === undefined ? [] : readEntry(text, secret);
  }
}

function withinLimits(variants: readonly Variant[]): Variant[] {
  let size = 0;
  return variants.slice(0, maxVariants).filter(({ body }) => {
    size += body.length;
    return size <= maxEntryBytes;
  });
}
