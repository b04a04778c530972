export { cache } from "../middleware/cache.js";
export { type CacheStore, memoryStore } from "../middleware/cache-store.js";
