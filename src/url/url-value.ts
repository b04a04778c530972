import { refuse } from "../errors/rest-error.js";
import { decimalText, hasLoneSurrogate } from "../platform/encodings.js";
import { hasMethod, isObject } from "../platform/kinds.js";

/** What can stand in a URL. Any other type joins by having a `toJSON` method, as `Date` and `Temporal` do. */
export type UrlValue = string | number | bigint | boolean | { toJSON(): string | number | bigint | boolean };

/** Whether the value is a list or a record, rather than one `UrlValue`. */
export function isComposite(value: unknown): value is object {
  return isObject(value) && !hasMethod(value, "toJSON");
}

/** The value's text. `what` names it in the error, which never shows a value that could be a credential. */
export function urlText(value: unknown, what: string): string {
  const plain = hasMethod(value, "toJSON") ? (value.toJSON() ?? value) : value;
  if (typeof plain === "string") return wellFormed(plain, what);
  if (typeof plain === "number" && Number.isFinite(plain)) return decimalText(plain);
  if (typeof plain === "bigint" || typeof plain === "boolean") return `${plain}`;
  if (isObject(plain) || typeof plain === "function") refuse(`${what} cannot be an object without a valid toJSON()`);
  return refuse(`${what} cannot be ${String(plain)}`);
}

/** The text, if UTF-8 can hold it. */
export function wellFormed(text: string, what: string): string {
  if (hasLoneSurrogate(text)) refuse(`${what} has a lone surrogate`);
  return text;
}

/** Encodes all but the unreserved characters of RFC 3986, 2.3. */
export function percentEncode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, percentOf);
}

/** Text that is not valid percent-encoding stays as it is. */
export function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** `%XX` for a character that stands for one byte. */
export function percentOf(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
}
