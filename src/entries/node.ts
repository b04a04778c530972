export { saveTo } from "../decoders/save-to.js";
export { type NodeTransport, nodeTransport } from "../transports/node/node-transport.js";
