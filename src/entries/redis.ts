export { redisTokenStore } from "../middleware/auth/stores/redis-token-store.js";
