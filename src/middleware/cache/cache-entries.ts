import CachePolicy from "http-cache-semantics";
import * as z from "zod/mini";
import { toBase64 } from "../../platform/base64.js";
import { toBytes } from "../../platform/bytes.js";
import type { CacheStore } from "./cache-store.js";

/** One stored response. An entry holds several when they `Vary`. */
export interface Variant {
  readonly policy: CachePolicy;
  /** Decompressed, in base64. */
  readonly body: string;
}

const formatVersion = 1;
const maxVariants = 8;
/** Nothing is kept longer, fresh or stale, so a shared store does not grow without bound. */
const ttl = 7 * 24 * 3_600_000;

const Entry = /* @__PURE__ */ z.object({
  version: z.literal(formatVersion),
  variants: z.array(z.object({ policy: z.looseObject({ v: z.number() }), body: z.string() })),
});

/**
 * The cache's stored format. A URL has a random generation, which is part of the keys of all its entries, so
 * deleting it invalidates the URL for every user at once, and for responses that are still on their way.
 * Keys are hashes, and entries hold neither the request's URL nor its credentials.
 */
export class CacheEntries {
  constructor(
    private readonly store: CacheStore,
    private readonly onError: ((error: unknown) => void) | undefined,
  ) {}

  /** The key of the entry for this URL and these credentials, or nothing if the store is down. */
  keyOf(url: string, identity: string): Promise<string | undefined> {
    return this.#quietly(async () => {
      const urlKey = await hash(url);
      let generation = await this.store.get(urlKey);
      if (typeof generation !== "string") {
        generation = crypto.randomUUID();
        await this.store.set(urlKey, generation as string, ttl);
      }
      return hash(`${generation} ${identity}`);
    });
  }

  async read(key: string): Promise<Variant[]> {
    const variants = await this.#quietly(async () => {
      const text = await this.store.get(key);
      // A later release may share the store. Its entries are misses here.
      const entry = typeof text === "string" ? Entry.safeParse(JSON.parse(text)).data : undefined;
      return entry?.variants.map(({ policy, body }) => ({ policy: CachePolicy.fromObject(policy as never), body }));
    });
    return variants ?? [];
  }

  async write(key: string, variants: readonly Variant[]): Promise<void> {
    const kept = variants.slice(0, maxVariants);
    const stored = kept.map(({ policy, body }) => ({ policy: policy.toObject(), body }));
    await this.#quietly(async () =>
      kept.length
        ? this.store.set(key, JSON.stringify({ version: formatVersion, variants: stored }), ttl)
        : this.store.delete(key),
    );
  }

  async invalidate(url: string): Promise<void> {
    await this.#quietly(async () => this.store.delete(await hash(url)));
  }

  /** A store that fails makes calls slower, not wrong. */
  async #quietly<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      this.onError?.(error);
      return undefined;
    }
  }
}

async function hash(text: string): Promise<string> {
  return `restface:${toBase64(new Uint8Array(await crypto.subtle.digest("SHA-256", toBytes(text) as BufferSource)))}`;
}
