import type { JsonType } from "../document/model.js";
import { textsLike } from "../document/patterns.js";
import { boundOf } from "../document/scalar-samples.js";
import type { Shape } from "../document/shape.js";
import { brokenRule } from "../document/validate.js";

const maxTextLength = 4096;
const textsPerPattern = 6;

/** Values to try beside the usual one. The caller drops those that break a bound. */
export function otherScalars(shape: Shape, type: JsonType, usual: unknown): unknown[] {
  if (type === "boolean") return [true, false];
  if (type === "string") return otherTexts(shape);
  const wholes = [...wholeEnds(shape), ...unlistedNumber(shape, Number(usual))];
  const isWide = shape.format === "int64" || shape.format === "uint64";
  if (type === "integer") return isWide ? [...wholes, 2n ** 53n + 1n] : wholes;
  return shape.format?.includes("int") ? wholes : [...wholes, ...fractions(shape, Number(usual))];
}

/** Bounds are tried only where the document states them: an SDK may well take an id to be positive. */
function wholeEnds(shape: Shape): number[] {
  return [
    Math.ceil(boundOf(shape, "minimum") ?? -Infinity),
    Math.floor(boundOf(shape, "maximum") ?? Infinity),
    Math.floor(boundOf(shape, "exclusiveMinimum") ?? -Infinity) + 1,
    Math.ceil(boundOf(shape, "exclusiveMaximum") ?? Infinity) - 1,
  ].filter(Number.isSafeInteger);
}

/** Too far from the usual to be in an SDK's enum, and near enough for a percentage, a minute or a byte. */
function unlistedNumber(shape: Shape, usual: number): number[] {
  const step = boundOf(shape, "multipleOf") ?? 1;
  const ends = wholeEnds(shape);
  const found = [36, 12, 6, 3, 2, 1, -36, -2, -1]
    .map((steps) => usual + steps * step)
    .find((number) => Number.isSafeInteger(number) && !ends.includes(number) && !brokenRule(number, shape, "response"));
  return found === undefined ? [] : [found];
}

function fractions(shape: Shape, usual: number): number[] {
  const step = boundOf(shape, "multipleOf") ?? 0.5;
  const ends = [boundOf(shape, "minimum"), boundOf(shape, "maximum")].filter((end) => end !== undefined);
  // Rounding undoes the error of a step such as 0.1.
  const near = [usual + step, usual - step].map((number) => Number(number.toPrecision(15)));
  return [...near, ...ends].filter((number) => Number.isFinite(number) && !Number.isInteger(number));
}

function otherTexts(shape: Shape): string[] {
  if (shape.format === "date-time") return ["2024-01-15T09:30:00.123+02:00"];
  if (shape.format) return [];
  const lengths = [boundOf(shape, "minLength"), boundOf(shape, "maxLength")];
  const ends = lengths.flatMap((length = -1) => (length >= 0 && length <= maxTextLength ? "a".repeat(length) : []));
  return ["string", ...ends, ...textsOfPattern(shape)];
}

/** Only for a pattern that rules out the usual text, where the sample alone could be in an SDK's enum. */
function textsOfPattern(shape: Shape): string[] {
  const pattern = shape.parts.map(({ bounds }) => bounds.pattern).find(Boolean);
  if (!pattern || !brokenRule("string", shape, "response")) return [];
  const texts = new Set<string>();
  for (const text of textsLike(pattern, boundOf(shape, "minLength") ?? 0)) {
    if (text.trim() !== "" && texts.add(text).size === textsPerPattern) break;
  }
  return [...texts];
}
