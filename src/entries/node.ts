export { saveTo } from "../serializers/save-to.js";
export { type NodeTransport, type NodeTransportOptions, nodeTransport } from "../transports/node-transport.js";
