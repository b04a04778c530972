import { refuse } from "../errors/rest-error.js";
import { decimalText } from "../platform/encodings.js";
import { listOf } from "../platform/records.js";

type FixedHeaderValue = string | number | readonly (string | number)[] | null | undefined;

/** A header's value. A function is called at each send, `null` removes the header, `undefined` changes nothing. */
export type HeaderValue = FixedHeaderValue | (() => FixedHeaderValue | Promise<FixedHeaderValue>);

/** What is used of `Headers`. */
export interface HeaderList extends Iterable<[name: string, value: string]> {
  /** Is given the name in lower case. */
  get(name: string): string | null;
}

/** A response's headers as a transport has them. Names may be in any case. */
export type ResponseHeaders = Headers | HeaderList | Readonly<Record<string, string | readonly string[] | undefined>>;

/** RFC 9110, 5.6.2. */
export const tokenSyntax = /^[\w!#$%&'*+.^`|~-]+$/;

/** Checks a name, and returns it in lower case. */
export function headerName(name: string): string {
  // The name is not shown: a mistaken one is often a whole line, credential included.
  if (typeof name !== "string" || !tokenSyntax.test(name)) refuse("a header name must be a token, such as x-api-key");
  const lowerCase = name.toLowerCase();
  return isFraming(lowerCase) ? refuse(`the header ${lowerCase} is set by the transport`) : lowerCase;
}

function isFraming(name: string): boolean {
  return name === "host" || name === "content-length" || name === "transfer-encoding";
}

/** Whether `headerName` and `headerText` would surely give this header back as it is. */
export function isPlainHeader(name: string, value: unknown): boolean {
  return /^[a-z\d-]+$/.test(name) && !isFraming(name) && typeof value === "string" && /^[!-~][ -~]*[!-~]$/.test(value);
}

/** Checks a value (RFC 9110, 5.5), and returns it as it is sent. */
export function headerText(name: string, value: unknown): string {
  if (Array.isArray(value)) return value.map((item) => headerText(name, item)).join(name === "cookie" ? "; " : ", ");
  if (typeof value === "number" && Number.isFinite(value)) return decimalText(value);
  if (typeof value !== "string") refuse(`the header ${name} must be a string or a number`);
  if (/[^\t -~\x80-\xff]/.test(value)) {
    refuse(`the header ${name} has a line break or another character to encode first`);
  }
  // Not `trim()`: the byte 0xA0 may be the end of a character.
  return value.replace(/^[\t ]+|(?<![\t ])[\t ]+$/g, "");
}

/** Reads a header, given its name in lower case, without making a `Headers`. */
export function readHeader(headers: ResponseHeaders, name: string): string | undefined {
  if (isHeaderList(headers)) return headers.get(name) ?? undefined;
  for (const key in headers) {
    if (key.length === name.length && key.toLowerCase() === name) {
      const value = headers[key];
      return typeof value === "object" ? value.join(", ") : value;
    }
  }
  return undefined;
}

export function toHeaders(headers: ResponseHeaders): Headers {
  const pairs = pairsOf(headers);
  const result = new Headers(pairs);
  // The Headers of jsdom 20 and of React Native join cookies, which cannot be parted again.
  result.getSetCookie ??= () => pairs.filter(([name]) => name.toLowerCase() === "set-cookie").map(([, value]) => value);
  return result;
}

function pairsOf(headers: ResponseHeaders): [string, string][] {
  if (isHeaderList(headers)) return [...headers];
  return Object.entries(headers).flatMap(([name, values = []]) =>
    listOf(values).map((value): [string, string] => [name, value]),
  );
}

function isHeaderList(headers: ResponseHeaders): headers is Headers | HeaderList {
  return typeof headers.get === "function";
}
