/** Where the cache keeps its entries. A Keyv instance fits. */
export interface CacheStore {
  get(key: string): unknown;
  /** The entry is of no use after `ttl` milliseconds. */
  set(key: string, value: string, ttl: number): unknown;
  delete(key: string): unknown;
}
