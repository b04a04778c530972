import { gzipSync } from "node:zlib";
import { fetch as crossFetch } from "cross-fetch";
import { fetchTransport } from "restface";
import { nodeTransport } from "restface/node";
import { expect, onTestFinished } from "vitest";
import { serve } from "./server.js";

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

/** Whether a call now goes to "fetch" or to the "dispatcher", which alone can give the stored bytes of a gzip file. */
export async function wayOfCalls(config, build = (request) => request) {
  const { client, seen } = await serve(() => ({ headers: { "content-encoding": "gzip" }, body: gzipSync("stored") }));
  const request = build(client(config).request().decompress(false).receiveBytes(200));
  const way = await request.fetchValue().then(
    () => "dispatcher",
    ({ message }) => (message.includes("nodeTransport") ? "fetch" : message),
  );
  expect(seen).toHaveLength(1);
  return way;
}
