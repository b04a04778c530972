export { ChatClient } from "./client.js";
export * from "./schemas.js";
