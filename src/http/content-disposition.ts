import { fromBase64 } from "../platform/encodings.js";
import { decodeText } from "../platform/text-decoding.js";

// Servers leave quotes inside a quoted value unescaped, and put spaces and commas in one without quotes. So a value
// ends only where the next parameter can start, or a repeated header.
const repeatedHeader = String.raw`,\s*(?:attachment|inline|filename)\s*(?:[;=*]|$)`;
const closingQuote = String.raw`"(?=\s*(?:;|,?$|${repeatedHeader})|[\s,]+[\w*-]+=)`;
const quotedValue = String.raw`"((?:[^\\]|\\.)*?)(?:${closingQuote}|\\?$)`;
const bareValue = `((?:(?!${repeatedHeader})[^;])*)`;
const parameter = new RegExp(String.raw`(?<![\w*-])([\w*-]+)[ \t]*=[ \t]*(?:${quotedValue}|${bareValue})`, "gi");
/** RFC 2047, which mail uses, and so do servers that share its libraries. */
const encodedWord = /=\?([\w-]+)(?:\*[\w-]+)?\?([bq])\?([^?]*)\?=(?:[ \t]+(?==\?))?/gi;
/** RFC 8187, 3.2. */
const extendedValue = /^([\w-]*)'[\w-]*'(.*)/s;
/** Far more than a name needs. It bounds the work of the patterns above. */
const maxHeaderLength = 8192;

/** The file names that a `Content-Disposition` header offers, best first (RFC 6266, 4.3). They are not yet safe. */
export function namesInDisposition(header: string): string[] {
  const parameters = parametersOf(header.slice(0, maxHeaderLength));
  const extended = parameters.get("filename*") ?? continued(parameters);
  const plain = parameters.get("filename");
  const best = extended && decodeExtended(extended);
  // An extended name whose bytes do not fit its charset is still better than none.
  return [best, plain && decodePlain(plain), extended && decodePercents(extended.replace(extendedValue, "$2"))].filter(
    (name) => name !== undefined,
  );
}

/** Text from percent-encoded bytes, such as a URL's path. */
export function decodePercents(text: string): string {
  return decodeOctets(unescapeOctets(text));
}

/** Of a repeated parameter, the first counts. */
function parametersOf(header: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [, name = "", quoted, bare = ""] of header.matchAll(parameter)) {
    // Only quotes and backslashes are unescaped: servers also send Windows paths with bare backslashes.
    const value = quoted?.replace(/\\(["\\])/g, "$1") ?? bare.replace(/^'([^']+)'[ \t]*$/, "$1");
    if (!parameters.has(name.toLowerCase())) parameters.set(name.toLowerCase(), value);
  }
  return parameters;
}

/** A long name in numbered parts, as one extended value (RFC 2231, 3 and 4.1). */
function continued(parameters: ReadonlyMap<string, string>): string | undefined {
  const parts: string[] = [];
  for (;;) {
    const name = `filename*${parts.length}`;
    const part = parameters.get(`${name}*`) ?? parameters.get(name)?.replaceAll("%", "%25");
    if (part === undefined) return parts.join("") || undefined;
    parts.push(part);
  }
}

function decodeExtended(value: string): string | undefined {
  const [, charset, encoded = value] = extendedValue.exec(value) ?? [];
  return decodeStrictly(unescapeOctets(encoded), charset?.toLowerCase());
}

/** The standard gives a plain name no encoding, but servers use each of these, and browsers undo them. */
function decodePlain(value: string): string {
  if (/^utf-?8''/i.test(value)) return decodeExtended(value) ?? value;
  if (value.search(encodedWord) >= 0) return decodeWords(value);
  // A name such as "100% done.pdf" is not encoded, and one such as "50%de-off.pdf" only looks so.
  const isEncoded = !/%(?![\da-f]{2})/i.test(value);
  const unescaped = isEncoded ? decodeStrictly(unescapeOctets(value)) : undefined;
  return unescaped !== undefined && !/\p{Cc}/u.test(unescaped) ? unescaped : decodeOctets(value);
}

/** The words are joined before they are decoded, as servers split them inside a character. */
function decodeWords(value: string): string {
  let charset: string | undefined;
  try {
    const octets = value.replace(encodedWord, (_, label: string, method: string, text: string) => {
      charset ??= label.toLowerCase();
      if (method.toLowerCase() === "b") return String.fromCharCode(...fromBase64(text));
      return unescapeOctets(text.replaceAll("_", " "), /=([\da-f]{2})/gi);
    });
    return decodeStrictly(octets, charset) ?? value;
  } catch {
    return value;
  }
}

function unescapeOctets(text: string, pattern = /%([\da-f]{2})/gi): string {
  return text.replace(pattern, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** Headers arrive as one character a byte. Servers mean UTF-8 by them, unless that cannot be. */
function decodeOctets(octets: string): string {
  return decodeStrictly(octets) ?? decodeStrictly(octets, "windows-1252") ?? octets;
}

function decodeStrictly(octets: string, charset?: string): string | undefined {
  // A response that middleware made may hold text already.
  if (/[^\0-\xff]/.test(octets)) return undefined;
  const bytes = Uint8Array.from(octets, (octet) => octet.charCodeAt(0));
  try {
    return decodeText(bytes, charset);
  } catch {
    return undefined;
  }
}
