export { saveTo } from "../decoders/files/save-to.js";
export { fileTokenStore } from "../middleware/auth/stores/file-token-store.js";
export { type NodeTransport, nodeTransport } from "../transports/node/node-transport.js";
