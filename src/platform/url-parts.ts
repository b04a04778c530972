import { hasPartialUrl, parseUrlByHand } from "./fallbacks.js";

/** An http(s) URL as it is sent. `search` has its `?`, unless it is empty. */
export type UrlParts = Pick<URL, "origin" | "pathname" | "search">;

/** Parses an http(s) URL, or a reference against a base. One with a user or password is invalid, as it is for `fetch`. */
export function parseAbsoluteUrl(reference: string, base?: string): UrlParts | undefined {
  try {
    if (hasPartialUrl()) return parseUrlByHand(reference, base);
    const url = new URL(reference, base);
    const isHttp = url.protocol === "http:" || url.protocol === "https:";
    return isHttp && !url.username && !url.password ? url : undefined;
  } catch {
    return undefined;
  }
}
