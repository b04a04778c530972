export { JsonPlaceholderClient } from "./client.js";
export * from "./schemas.js";
export type { TodoFilter } from "./todos.js";
