// All that the main entry uses on Node alone. The build for browsers has `off-node.ts` in its place.
// What hangs behind it reaches Node's modules only when called, so it also loads on Bun, Deno and workerd.

export { failWith } from "../dispatch/dispatch-handler.js";
export { sendDirectly } from "../dispatch/send-directly.js";
export { sendableHeaders } from "../request-headers.js";
export { controlFetch, uploadAsStream, uploadStream } from "./builtin-fetch.js";
export { sendWithCrossFetch } from "./cross-fetch.js";
