import type { Transport } from "../http/transport.js";
import { fetchTransport } from "./fetch/fetch-transport.js";
import { sendDirectly } from "./on-node.js";

/** The transport of a client that is given none: `fetch`, or on Node the dispatcher behind it, where that is the same. */
export function defaultTransport(): Transport {
  const withFetch = fetchTransport();
  return { send: (request) => sendDirectly(request) ?? withFetch.send(request) };
}
