import type { Transport } from "../http/transport.js";
import { fetchTransport } from "./fetch/fetch-transport.js";

/** The transport of a client that is given none. */
export function defaultTransport(): Transport {
  return fetchTransport();
}
