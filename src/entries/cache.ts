export { cache } from "../middleware/cache/cache.js";
export { type CacheStore, memoryStore } from "../middleware/cache/cache-store.js";
