// All that the main entry uses on Node alone. The build for browsers has `off-node.ts` in its place.
// What hangs behind it reaches Node's modules only when called, so it also loads on Bun, Deno and workerd.

export { adaptFetch } from "./fetch/cross-fetch.js";
