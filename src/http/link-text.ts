import { isWorkerd } from "../platform/runtime.js";
import { percentOf } from "../url/url-value.js";

/** A URL from a header. Servers write UTF-8 there, which arrives as one character a byte, except on workerd. */
export function linkText(header: string): string {
  const isDecoded = isWorkerd() || /[^\0-\xff]/.test(header);
  return isDecoded ? header : header.replace(/[\x80-\xff]/g, percentOf);
}
