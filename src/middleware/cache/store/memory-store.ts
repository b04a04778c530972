import { checkOptions, positive } from "../../../errors/option-checks.js";
import type { CacheStore } from "./guarded-store.js";

/** An entry, in a list by last use. A `Map`'s own order would do, but finding its first key slows with each deletion. */
interface Item {
  readonly key: string;
  readonly value: string;
  readonly expiresAt: number;
  older: Item | undefined;
  newer: Item | undefined;
}

/** Keeps entries in memory, and drops the least recently used past `maxBytes`: 32 MiB by default. */
export function memoryStore(options: { readonly maxBytes?: number | undefined } = {}): CacheStore {
  checkOptions("memoryStore()", options, { maxBytes: positive });
  const { maxBytes = 2 ** 25 } = options;
  const items = new Map<string, Item>();
  let oldest: Item | undefined;
  let newest: Item | undefined;
  let size = 0;

  function append(item: Item): void {
    item.older = newest;
    if (newest) newest.newer = item;
    else oldest = item;
    newest = item;
    size += sizeOf(item);
  }

  function unlink(item: Item): void {
    if (item.older) item.older.newer = item.newer;
    else oldest = item.newer;
    if (item.newer) item.newer.older = item.older;
    else newest = item.older;
    item.older = undefined;
    item.newer = undefined;
    size -= sizeOf(item);
  }

  function remove(key: string): void {
    const item = items.get(key);
    if (item) unlink(item);
    items.delete(key);
  }

  function get(key: string): string | undefined {
    const item = items.get(key);
    if (!item || item.expiresAt <= Date.now()) {
      remove(key);
      return undefined;
    }
    unlink(item);
    append(item);
    return item.value;
  }

  function set(key: string, value: string, ttl: number): void {
    const item = { key, value, expiresAt: Date.now() + ttl, older: undefined, newer: undefined };
    if (sizeOf(item) > maxBytes) {
      remove(key);
      return;
    }
    const replaced = items.get(key);
    if (replaced) unlink(replaced);
    items.set(key, item);
    append(item);
    while (oldest && size > maxBytes) remove(oldest.key);
  }

  return { get, set, delete: remove };
}

/** Entries are ASCII: a byte a character. */
function sizeOf({ key, value }: Item): number {
  return key.length + value.length;
}
