export { cache } from "../middleware/cache/cache.js";
export type { CacheStore } from "../middleware/cache/cache-store.js";
export { memoryStore } from "../middleware/cache/memory-store.js";
