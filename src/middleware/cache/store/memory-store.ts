import { checkOptions, positive } from "../../../errors/option-checks.js";
import { Queue } from "../../../platform/queue.js";
import type { Variant } from "../rules/variant.js";
import type { CacheStore } from "./guarded-store.js";

/** Text, or an entry that stays in this process, and so needs neither encryption nor base64. */
export type StoredValue = string | readonly Variant[];

/** What `memoryStore()` is to the cache itself. */
export interface ValueStore {
  get(key: string): StoredValue | undefined;
  set(key: string, value: StoredValue, ttl: number): void;
  delete(key: string): void;
}

interface Item {
  readonly key: string;
  readonly value: StoredValue;
  readonly bytes: number;
  readonly expiresAt: number;
}

/** What V8 takes for the objects around the data, in bytes, as measured on Node 20. */
const overhead = { item: 300, variant: 700, header: 60 };
/** The overhead of this many items is not counted, so that even a tiny store holds something. */
const freeItems = 8;

const valueStores = /* @__PURE__ */ new WeakMap<CacheStore, { methods: CacheStore; values: ValueStore }>();

/** Keeps entries in memory, and drops the least recently used past `maxBytes`: 32 MiB by default. */
export function memoryStore(options: { readonly maxBytes?: number | undefined } = {}): CacheStore {
  checkOptions("memoryStore()", options, { maxBytes: positive });
  const values = leastRecentlyUsed(options.maxBytes ?? 2 ** 25);
  function get(key: string): string | undefined {
    const value = values.get(key);
    return typeof value === "string" ? value : undefined;
  }
  const store = { ...values, get };
  valueStores.set(store, { methods: { ...store }, values });
  return store;
}

/** The inside of a `memoryStore()`. One whose methods have been replaced is the user's own store, and gets text. */
export function valueStoreOf(store: CacheStore): ValueStore | undefined {
  const { methods, values } = valueStores.get(store) ?? {};
  return store.get === methods?.get && store.set === methods.set && store.delete === methods.delete
    ? values
    : undefined;
}

function leastRecentlyUsed(maxBytes: number): ValueStore {
  const items = new Map<string, Item>();
  // The map's own order would do, but finding its first key slows with each deletion.
  const byLastUse = new Queue<Item>();
  let size = 0;

  function remove(key: string): void {
    const item = items.get(key);
    if (!item) return;
    items.delete(key);
    byLastUse.remove(item);
    size -= item.bytes;
  }

  function get(key: string): StoredValue | undefined {
    const item = items.get(key);
    if (!item || item.expiresAt <= Date.now()) {
      remove(key);
      return undefined;
    }
    byLastUse.remove(item);
    byLastUse.addLast(item);
    return item.value;
  }

  function set(key: string, value: StoredValue, ttl: number): void {
    const item = { key, value, bytes: key.length + sizeOf(value), expiresAt: Date.now() + ttl };
    remove(key);
    if (item.bytes > maxBytes) return;
    items.set(key, item);
    byLastUse.addLast(item);
    size += item.bytes;
    while (byLastUse.first && size + Math.max(0, items.size - freeItems) * overhead.item > maxBytes) {
      remove(byLastUse.first.key);
    }
  }

  return { get, set, delete: remove };
}

/** Text and headers take a byte a character. */
function sizeOf(value: StoredValue): number {
  if (typeof value === "string") return value.length;
  let size = 0;
  for (const { body, headers, selectedBy } of value) {
    // An allocator rounds each buffer up, by about an eighth.
    size += overhead.variant + Math.ceil(body.length * 1.125);
    for (const [name, text] of [...Object.entries(headers), ...Object.entries(selectedBy)]) {
      size += overhead.header + name.length + text.length;
    }
  }
  return size;
}
