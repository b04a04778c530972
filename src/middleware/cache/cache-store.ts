import { checkOptions, positive } from "../../errors/option-checks.js";

/** Where the cache keeps its entries. A Keyv instance fits. */
export interface CacheStore {
  get(key: string): unknown;
  /** The entry is of no use after `ttl` milliseconds. */
  set(key: string, value: string, ttl: number): unknown;
  delete(key: string): unknown;
}

/** Keeps entries in memory, and drops the least recently used past `maxBytes`: 32 MiB by default. */
export function memoryStore(options: { readonly maxBytes?: number | undefined } = {}): CacheStore {
  checkOptions("memoryStore()", options, { maxBytes: positive });
  const { maxBytes = 2 ** 25 } = options;
  // A map keeps its order, so the first entry is the least recently used. Entries are ASCII: a byte a character.
  const entries = new Map<string, { value: string; expiresAt: number }>();
  let size = 0;

  function remove(key: string): void {
    const entry = entries.get(key);
    if (entry) size -= key.length + entry.value.length;
    entries.delete(key);
  }

  function add(key: string, value: string, expiresAt: number): void {
    remove(key);
    if (key.length + value.length > maxBytes || expiresAt <= Date.now()) return;
    entries.set(key, { value, expiresAt });
    size += key.length + value.length;
    for (const oldest of entries.keys()) {
      if (size <= maxBytes) break;
      remove(oldest);
    }
  }

  return {
    get(key) {
      const entry = entries.get(key);
      if (entry) add(key, entry.value, entry.expiresAt);
      return entries.get(key)?.value;
    },
    set: (key, value, ttl) => add(key, value, Date.now() + ttl),
    delete: remove,
  };
}
