export { LibraryClient } from "./client.js";
export type { ListBooksQuery } from "./resources/books.js";
export * from "./schemas.js";
export type { LibraryCredentials } from "./security.js";
