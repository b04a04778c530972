import { refuse } from "../../errors/rest-error.js";
import type { Fetch } from "./fetch-transport.js";

/** Stands in for `cross-fetch.ts` off Node, which keeps cross-fetch out of bundles. */
export function adaptCrossFetch(fetch: Fetch | undefined): Fetch {
  return fetch ?? refuse("this platform has no fetch: pass one to fetchTransport()");
}
