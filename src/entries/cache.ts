export { cache } from "../middleware/cache/cache.js";
export type { CacheStore } from "../middleware/cache/store/guarded-store.js";
export { memoryStore } from "../middleware/cache/store/memory-store.js";
