import { checkOptions, positive } from "../../../errors/option-checks.js";
import { Queue } from "../../../platform/queue.js";
import type { CacheStore } from "./guarded-store.js";

interface Item {
  readonly key: string;
  readonly value: string;
  readonly expiresAt: number;
}

/** Keeps entries in memory, and drops the least recently used past `maxBytes`: 32 MiB by default. */
export function memoryStore(options: { readonly maxBytes?: number | undefined } = {}): CacheStore {
  checkOptions("memoryStore()", options, { maxBytes: positive });
  const { maxBytes = 2 ** 25 } = options;
  const items = new Map<string, Item>();
  // The map's own order would do, but finding its first key slows with each deletion.
  const byLastUse = new Queue<Item>();
  let size = 0;

  function remove(key: string): void {
    const item = items.get(key);
    if (!item) return;
    items.delete(key);
    byLastUse.remove(item);
    size -= sizeOf(item);
  }

  function get(key: string): string | undefined {
    const item = items.get(key);
    if (!item || item.expiresAt <= Date.now()) {
      remove(key);
      return undefined;
    }
    byLastUse.remove(item);
    byLastUse.addLast(item);
    return item.value;
  }

  function set(key: string, value: string, ttl: number): void {
    const item = { key, value, expiresAt: Date.now() + ttl };
    remove(key);
    if (sizeOf(item) > maxBytes) return;
    items.set(key, item);
    byLastUse.addLast(item);
    size += sizeOf(item);
    while (byLastUse.first && size > maxBytes) remove(byLastUse.first.key);
  }

  return { get, set, delete: remove };
}

/** Entries are ASCII: a byte a character. */
function sizeOf({ key, value }: Item): number {
  return key.length + value.length;
}
