// All that the main entry uses on Node alone. The build for browsers has `off-node.ts` in its place.
// What hangs behind it reaches Node's modules only when called, so it also loads on Bun, Deno and workerd.

export { sendDirectly } from "./dispatch/send-directly.js";
export { newAbortController, platformInit, uploadAsStream, uploadStream } from "./fetch/builtin-fetch.js";
export { sendWithCrossFetch } from "./fetch/cross-fetch.js";
export { sendableHeaders } from "./hop-headers.js";
export { failWith } from "./refusals.js";
