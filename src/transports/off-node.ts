// Takes the place of `on-node.ts` in the build for browsers, which keeps Node's parts out of bundles.

import { refuse } from "../errors/rest-error.js";
import type * as onNode from "./on-node.js";

export const adaptFetch: typeof onNode.adaptFetch = (fetch) =>
  fetch ?? refuse("this platform has no fetch: pass one to fetchTransport()");
