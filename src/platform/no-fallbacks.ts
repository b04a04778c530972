// Takes the place of `fallbacks.ts` in a bundle for browsers, which need none of them.

import type * as fallbacks from "./fallbacks.js";

const none = (): undefined => undefined;

export const encodeUtf8: typeof fallbacks.encodeUtf8 = none;
export const utf8Decoder: typeof fallbacks.utf8Decoder = none;
export const slicesOfBlob: typeof fallbacks.slicesOfBlob = none;
export const hasPartialUrl: typeof fallbacks.hasPartialUrl = none;
export const parseUrlByHand: typeof fallbacks.parseUrlByHand = none;
