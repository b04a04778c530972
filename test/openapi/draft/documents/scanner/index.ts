export { ScannerClient } from "./client.js";
export type { ScanQuery } from "./resources/v1/scans.js";
export * from "./schemas.js";
