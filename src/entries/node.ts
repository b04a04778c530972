export { saveTo } from "../decoders/files/save-to.js";
export { type NodeTransport, nodeTransport } from "../transports/node/node-transport.js";
