import type { FlatSchema } from "../document/schema/flat-schema.js";
import type { JsonType } from "../document/schema/node.js";
import { textsLike } from "../document/schema/patterns.js";
import { boundOf } from "../document/schema/scalar-samples.js";
import { brokenRule } from "../document/schema/validate.js";

const maxTextLength = 4096;
const textsPerPattern = 6;

/** Values to try beside the usual one. The caller drops those that break a bound. */
export function otherScalars(flat: FlatSchema, type: JsonType, usual: unknown): unknown[] {
  if (type === "boolean") return [true, false];
  if (type === "string") return otherTexts(flat);
  const wholes = [...wholeEnds(flat), ...unlistedNumber(flat, Number(usual))];
  const isWide = flat.format === "int64" || flat.format === "uint64";
  if (type === "integer") return isWide ? [...wholes, 2n ** 53n + 1n] : wholes;
  return flat.format?.includes("int") ? wholes : [...wholes, ...fractions(flat, Number(usual))];
}

/** Bounds are tried only where the document states them: an SDK may well take an id to be positive. */
function wholeEnds(flat: FlatSchema): number[] {
  return [
    Math.ceil(boundOf(flat, "minimum") ?? -Infinity),
    Math.floor(boundOf(flat, "maximum") ?? Infinity),
    Math.floor(boundOf(flat, "exclusiveMinimum") ?? -Infinity) + 1,
    Math.ceil(boundOf(flat, "exclusiveMaximum") ?? Infinity) - 1,
  ].filter(Number.isSafeInteger);
}

/** Too far from the usual to be in an SDK's enum, and near enough for a percentage, a minute or a byte. */
function unlistedNumber(flat: FlatSchema, usual: number): number[] {
  const step = boundOf(flat, "multipleOf") ?? 1;
  const ends = wholeEnds(flat);
  const found = [36, 12, 6, 3, 2, 1, -36, -2, -1]
    .map((steps) => usual + steps * step)
    .find((number) => Number.isSafeInteger(number) && !ends.includes(number) && !brokenRule(number, flat, "response"));
  return found === undefined ? [] : [found];
}

function fractions(flat: FlatSchema, usual: number): number[] {
  const step = boundOf(flat, "multipleOf") ?? 0.5;
  const ends = [boundOf(flat, "minimum"), boundOf(flat, "maximum")].filter((end) => end !== undefined);
  // Rounding undoes the error of a step such as 0.1.
  const near = [usual + step, usual - step].map((number) => Number(number.toPrecision(15)));
  return [...near, ...ends].filter((number) => Number.isFinite(number) && !Number.isInteger(number));
}

function otherTexts(flat: FlatSchema): string[] {
  if (flat.format === "date-time") return ["2024-01-15T09:30:00.123+02:00"];
  if (flat.format) return [];
  const lengths = [boundOf(flat, "minLength"), boundOf(flat, "maxLength")];
  const ends = lengths.flatMap((length = -1) => (length >= 0 && length <= maxTextLength ? "a".repeat(length) : []));
  return ["string", ...ends, ...textsOfPattern(flat)];
}

/** Only for a pattern that rules out the usual text, where the sample alone could be in an SDK's enum. */
function textsOfPattern(flat: FlatSchema): string[] {
  const pattern = flat.parts.map(({ bounds }) => bounds.pattern).find(Boolean);
  if (!pattern || !brokenRule("string", flat, "response")) return [];
  const texts = new Set<string>();
  for (const text of textsLike(pattern, boundOf(flat, "minLength") ?? 0)) {
    if (text.trim() !== "" && texts.add(text).size === textsPerPattern) break;
  }
  return [...texts];
}
