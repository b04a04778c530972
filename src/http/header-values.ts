// Parsers for the values of headers: lists with parameters, media types, links and dates.

import { isWorkerd } from "../platform/runtime.js";
import { percentOf } from "../url/url-value.js";

/** The members of a list such as `Vary`, in lower case. */
export function tokensOf(header: string | undefined): string[] {
  return header?.toLowerCase().match(/[^\s,]+/g) ?? [];
}

/** A header value's leading part, with its parameters by lower-case name. */
interface Parameterized {
  readonly value: string;
  readonly parameters: ReadonlyMap<string, string>;
}

// A <target> and a "quoted string" may hold the separators. An unclosed one runs to the end, which keeps this linear.
const piece = /(?:<[^>]*>?|"(?:[^"\\]|\\.?)*"?|[^;,<"])+|,/g;

/** Splits a comma-separated header such as `Link` (RFC 9110, 5.6.6). Of a repeated parameter, the first counts. */
export function parseParameterized(header: string): Parameterized[] {
  const members: { value: string; parameters: Map<string, string> }[] = [];
  let parameters: Map<string, string> | undefined;
  for (const [text] of header.matchAll(piece)) {
    if (text === ",") parameters = undefined;
    else if (parameters) addParameter(parameters, text);
    else {
      parameters = new Map();
      members.push({ value: text.trim(), parameters });
    }
  }
  return members;
}

function addParameter(parameters: Map<string, string>, text: string): void {
  const [key = "", ...rest] = text.split("=");
  const name = key.trim().toLowerCase();
  const value = rest.join("=").replace(/^[ \t]+/, "");
  const [, quoted] = /^"((?:[^"\\]|\\.)*)/.exec(value) ?? [];
  // Only quotes and backslashes are unescaped: servers also send Windows paths with bare backslashes.
  if (!parameters.has(name))
    parameters.set(name, quoted?.replace(/\\(["\\])/g, "$1") ?? value.replace(/(?<![ \t])[ \t]+$/, ""));
}

/** `type/subtype` in lower case, without parameters. */
export function essenceOf(contentType: string | undefined): string {
  return contentType?.split(/[;,]/, 1)[0]?.trim().toLowerCase() ?? "";
}

export function charsetOf(contentType: string | undefined): string | undefined {
  return contentType?.match(/;\s*charset\s*=\s*["']?([\w.:-]+)/i)?.[1]?.toLowerCase();
}

/** Whether `label` is of the format of `mediaType`: by subtype, or by a suffix such as `+json` (RFC 6838, 4.2.8). */
export function isOfFormat(label: string | undefined, mediaType: string): boolean {
  const subtype = essenceOf(mediaType).replace(/.*\//, "");
  return essenceOf(label).endsWith(`/${subtype}`) || essenceOf(label).endsWith(`+${subtype}`);
}

/** A URL from a header. Servers write UTF-8 there, which arrives as one character a byte, except on workerd. */
export function linkText(header: string): string {
  const isDecoded = isWorkerd() || /[^\0-\xff]/.test(header);
  return isDecoded ? header : header.replace(/[\x80-\xff]/g, percentOf);
}

const months = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/** `Sun, 06 Nov 1994 08:49:37 GMT`, or RFC 850's `Sunday, 06-Nov-94 08:49:37 GMT`. Some servers write an offset. */
const dayFirst = /^[a-z]+,? (\d\d?)[ -]([a-z]{3})[ -](\d\d|\d{4}) (\d\d:\d\d:\d\d) (?:GMT|UTC|([+-]\d\d):?(\d\d))$/i;
/** asctime's `Sun Nov  6 08:49:37 1994`. */
const monthFirst = /^[a-z]+ ([a-z]{3}) {1,2}(\d\d?) (\d\d:\d\d:\d\d) (\d{4})$/i;

/**
 * Reads a date of RFC 9110, 5.6.7, as milliseconds since 1970. `Date.parse` makes a date of almost anything, takes
 * asctime's form for local time, and knows other forms on each engine.
 */
export function parseHttpDate(text: string | undefined): number | undefined {
  const usual = text?.replace(monthFirst, "Day, $2 $1 $4 $3 GMT");
  const [, day, monthName, year, time, hours = "+00", minutes = "00"] = usual?.match(dayFirst) ?? [];
  if (!day || !monthName || !year) return undefined;
  const month = `${months.indexOf(monthName.toLowerCase()) + 1}`;
  const date = Date.parse(
    `${fullYear(year)}-${month.padStart(2, "0")}-${day.padStart(2, "0")}T${time}${hours}:${minutes}`,
  );
  return Number.isNaN(date) ? undefined : date;
}

/** Two digits mean the year that is at most 50 years ahead. */
function fullYear(digits: string): string {
  if (digits.length === 4) return digits;
  const latest = new Date().getUTCFullYear() + 50;
  return `${latest - ((latest - Number(digits)) % 100)}`;
}
