import { format as formatChecks } from "@cfworker/json-schema";
import type { FlatSchema } from "./flat-schema.js";
import type { Bounds, JsonType } from "./node.js";
import { textsLike } from "./patterns.js";
import { isOfType } from "./schema-keywords.js";

const maxTextLength = 100_000;

const textsByFormat = new Map([
  ["date-time", "2024-01-15T09:30:00Z"],
  ["date", "2024-01-15"],
  ["time", "09:30:00Z"],
  ["duration", "P1D"],
  ["email", "user@example.com"],
  ["idn-email", "user@example.com"],
  ["hostname", "example.com"],
  ["idn-hostname", "example.com"],
  ["ipv4", "192.0.2.1"],
  ["ipv6", "2001:db8::1"],
  ["uri", "https://example.com/path"],
  ["url", "https://example.com/path"],
  ["iri", "https://example.com/path"],
  ["uri-reference", "https://example.com/path"],
  ["iri-reference", "https://example.com/path"],
  ["uri-template", "https://example.com/path"],
  ["uuid", "3f2b8c1e-5d4a-4b6f-9a7c-1e2d3c4b5a69"],
  ["guid", "3f2b8c1e-5d4a-4b6f-9a7c-1e2d3c4b5a69"],
  ["json-pointer", "/name"],
  ["relative-json-pointer", "0/name"],
  ["byte", "c2FtcGxl"],
  ["base64", "c2FtcGxl"],
  ["int32", "1"],
  ["int64", "1"],
  ["uint64", "1"],
  ["decimal", "1"],
]);

/** Values of a type that may fit a flat schema, the most natural first. The caller checks them against its bounds. */
export function* scalarCandidates(flat: FlatSchema, type: JsonType): Generator<unknown> {
  const usual = textsByFormat.get(flat.format ?? "");
  // Examples of dates and the like are often wrong in small ways.
  if (type === "string" && usual) yield usual;
  yield* flat.parts.flatMap((part) => [...part.examples, part.default]).filter((one) => isFitExample(one, type, flat));
  if (type === "boolean") yield* [true, false];
  else if (type === "string") yield* texts(flat);
  else yield* numbers(flat).filter((number) => isOfType(number, type) && Number.isFinite(number));
}

function isFitExample(example: unknown, type: JsonType, { format = "" }: FlatSchema): boolean {
  if (!isOfType(example, type)) return false;
  if (typeof example === "number") return Math.abs(example) < 2 ** 31;
  if (typeof example !== "string") return true;
  const check = Object.hasOwn(formatChecks, format) ? formatChecks[format] : undefined;
  // A sample may become a segment of a path, or a header.
  const isPlain = /^[!-~]([ -~]{0,198}[!-~])?$/.test(example) && example !== "." && example !== "..";
  return isPlain && format !== "url" && (check?.(example) ?? true);
}

/** The tightest of a bound over a flat schema's parts. */
export function boundOf(flat: FlatSchema, name: Exclude<keyof Bounds, "pattern" | "uniqueItems">): number | undefined {
  const given = flat.parts.flatMap(({ bounds }) => bounds[name] ?? []);
  if (given.length === 0) return undefined;
  return name.toLowerCase().includes("max") ? Math.min(...given) : Math.max(...given);
}

function* texts(flat: FlatSchema): Generator<string> {
  const minLength = boundOf(flat, "minLength") ?? 0;
  const maxLength = boundOf(flat, "maxLength");
  if (minLength > maxTextLength) return;
  const fitted = (text: string, filler: string): string => text.padEnd(minLength, filler).slice(0, maxLength);
  const usual = textsByFormat.get(flat.format ?? "");
  if (usual) yield fitted(usual, "a");
  yield* [fitted("string", "a"), fitted("1", "1"), fitted("A", "A")];
  for (const { bounds } of flat.parts) {
    if (!bounds.pattern) continue;
    for (const text of textsLike(bounds.pattern, minLength)) {
      if (text.trim() !== "") yield* new Set([text, fitted(text, text.slice(-1))]);
    }
  }
  for (const digit of "23456789") yield fitted(`${digit}text`, digit);
  yield "";
}

function numbers(flat: FlatSchema): number[] {
  const low = Math.max(boundOf(flat, "minimum") ?? -Infinity, boundOf(flat, "exclusiveMinimum") ?? -Infinity);
  const high = Math.min(boundOf(flat, "maximum") ?? Infinity, boundOf(flat, "exclusiveMaximum") ?? Infinity);
  const step = flat.parts.reduce((product, { bounds }) => product * (bounds.multipleOf ?? 1), 1);
  const first = Math.ceil(Math.min(Math.max(low, 1), high) / step);
  const multiples = [0, 1, -1, -2, 2, 3, 4, 5, 6, 7, 8, 9].map((offset) => (first + offset) * step);
  // Rounding undoes the error of a step such as 0.1, and adding 0 turns -0 into 0.
  return [1, ...multiples, (low + high) / 2, low, high].map((number) => Number(number.toPrecision(15)) + 0);
}
