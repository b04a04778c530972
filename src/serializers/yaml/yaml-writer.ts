import { refuse } from "../../errors/rest-error.js";
import { toBase64 } from "../../platform/encodings.js";
import { hasMethod, isBytes, isMap, isObject, kindOf } from "../../platform/kinds.js";
import { type Dialect, plainData } from "../plain-data.js";
import { bytesIn } from "../value-kinds.js";

// The library's writer overflows the stack on a string of some megabytes, and quotes only for the two standards.

const dialect: Dialect = { name: "YAML", convert, hasMaps: true };

/** Some readers take these in any mix of cases. */
const keywords = new Set(["true", "false", "null", "yes", "no", "on", "off", "y", "n"]);
/** Numbers, dates, times, Ruby's symbols and YAML's own marks all start otherwise, but for a bare exponent. */
const plainStart = /^(?![eE][-+]?\d+$)[\p{L}/]/u;
const markInside = /: | #|[ :]$/;
/** Controls, and what YAML 1.1 takes for a line end or a BOM. */
const needsEscape = /[\p{Cc}\p{Cs}\u2028\u2029\ufeff\ufffe\uffff]/gu;
/** A longer key needs a `?` before it (YAML 1.2, 7.4.2). */
const maxKeyLength = 1000;

/** Writes a document that readers of YAML 1.1 and 1.2 take for the same value. */
export function writeYaml(value: unknown): string {
  const data = plainData(value, dialect);
  if (data === undefined) refuse("undefined is not a YAML value");
  return `${linesOf(data, "").text}\n`;
}

function convert(value: unknown): unknown {
  if (typeof value === "number" || typeof value === "bigint") return value;
  return bytesIn(value) ?? (isOwnList(value) ? plainData([...value], dialect) : undefined);
}

/** A generator, or a collection of the program's own. `FormData` and `Headers` are no lists, though they iterate. */
function isOwnList(value: unknown): value is Iterable<unknown> {
  if (!hasMethod(value, Symbol.iterator) || hasMethod(value, "toJSON") || hasMethod(value, "append")) return false;
  return !Array.isArray(value) && !["Map", "Set", "String"].includes(kindOf(value));
}

/** A node whose lines after the first are indented. A block is a list or a map that is not empty. */
function linesOf(value: unknown, indent: string): { text: string; isBlock: boolean } {
  if (!isObject(value) || isBytes(value)) return { text: scalar(value), isBlock: false };
  const inner = `${indent}  `;
  const lines = Array.isArray(value)
    ? Array.from(value, (item) => `- ${linesOf(item, inner).text}`)
    : fieldsOf(value).map(([key, field]) => pair(key, field, indent));
  if (lines.length) return { text: lines.join(`\n${indent}`), isBlock: true };
  return { text: Array.isArray(value) ? "[]" : "{}", isBlock: false };
}

function fieldsOf(value: object): [unknown, unknown][] {
  const fields = isMap(value) ? [...value] : Object.entries(value);
  return fields.filter(([, field]) => field !== undefined);
}

function pair(key: unknown, value: unknown, indent: string): string {
  const inner = `${indent}  `;
  const name = linesOf(key, inner);
  const { text, isBlock } = linesOf(value, inner);
  if (name.isBlock || name.text.length > maxKeyLength) return `? ${name.text}\n${indent}: ${text}`;
  return isBlock ? `${name.text}:\n${inner}${text}` : `${name.text}: ${text}`;
}

function scalar(value: unknown): string {
  if (typeof value === "string") return isPlain(value) ? value : quoted(value);
  if (typeof value === "number") return numberText(value);
  if (typeof value === "function") refuse("YAML cannot hold a function");
  if (isBytes(value)) return `!!binary "${toBase64(value)}"`;
  return String(value ?? null);
}

function isPlain(text: string): boolean {
  if (!plainStart.test(text) || markInside.test(text) || text.search(needsEscape) >= 0) return false;
  return !keywords.has(text.toLowerCase());
}

function quoted(text: string): string {
  return JSON.stringify(text).replace(needsEscape, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function numberText(value: number): string {
  if (Number.isNaN(value)) return ".nan";
  if (!Number.isFinite(value)) return value > 0 ? ".inf" : "-.inf";
  if (Object.is(value, -0)) return "-0.0";
  // Without a point, YAML 1.1 takes a number with an exponent for text.
  return String(value).replace(/^(-?\d)e/, "$1.0e");
}
