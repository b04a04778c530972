import { fetch as crossFetch } from "cross-fetch";
import { fetchTransport } from "restface";
import { nodeTransport } from "restface/node";
import { onTestFinished } from "vitest";

/** A Node transport that is closed when the test ends. */
export function ownTransport(options) {
  const transport = nodeTransport(options);
  onTestFinished(() => void transport.close());
  return transport;
}

export const transports = [
  ["default", () => undefined],
  ["fetch", () => fetchTransport()],
  ["cross-fetch", () => fetchTransport({ fetch: crossFetch })],
  ["node", ownTransport],
];
