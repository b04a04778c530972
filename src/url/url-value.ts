import { refuse } from "../errors/rest-error.js";

/** What can stand in a URL. Any other type joins by having a `toJSON` method, as `Date` and `Temporal` do. */
export type UrlValue = string | number | bigint | boolean | { toJSON(): string | number | bigint | boolean };

/** Whether the value is a list or a record, rather than one `UrlValue`. */
export function isComposite(value: unknown): value is object {
  return typeof value === "object" && value !== null && !("toJSON" in value);
}

/** The value's text. `what` names it in the error, which never shows a value that could be a credential. */
export function urlText(value: unknown, what: string): string {
  const plain: unknown = Object(value).toJSON?.() ?? value;
  if (typeof plain === "string") return /\p{Cs}/u.test(plain) ? refuse(`${what} has a lone surrogate`) : plain;
  if (Number.isFinite(plain) || typeof plain === "bigint" || typeof plain === "boolean") return `${plain}`;
  return refuse(`${what} cannot be ${Object(plain) === plain ? "an object without a valid toJSON()" : String(plain)}`);
}

/** Encodes all but the unreserved characters of RFC 3986, 2.3. */
export function percentEncode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, percentOf);
}

/** `%XX` for a character that stands for one byte. */
export function percentOf(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
}
