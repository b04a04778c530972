export { saveTo } from "../serializers/save-to.js";
export { type NodeTransport, nodeTransport } from "../transports/node-transport.js";
