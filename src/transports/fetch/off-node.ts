// Takes the place of `on-node.ts` in the build for browsers, which keeps Node's parts out of bundles.

import { streamOf } from "../../platform/chunks.js";
import { upload } from "../upload.js";
import type * as onNode from "./on-node.js";

export const sendDirectly: typeof onNode.sendDirectly = () => undefined;
export const sendWithCrossFetch: typeof onNode.sendWithCrossFetch = () => undefined;
export const uploadAsStream: typeof onNode.uploadAsStream = (...parameters) => streamOf(upload(...parameters));
export const uploadStream: typeof onNode.uploadStream = uploadAsStream;
export const sendableHeaders: typeof onNode.sendableHeaders = ({ headers }) => headers;
export const failWith: typeof onNode.failWith = (exchange, error) => exchange.fail(error);

export const controlFetch: typeof onNode.controlFetch = () => {
  const controller = new AbortController();
  return { init: { signal: controller.signal }, cancel: (reason) => controller.abort(reason) };
};
