import { type Schema, validate } from "@cfworker/json-schema";
import { isRecord } from "../../../platform/records.js";
import { maxNesting } from "../source/limits.js";
import { allowsNull, anything, type FlatSchema, fieldSchema, flatten, itemSchema, travels } from "./flat-schema.js";
import type { Direction, SchemaNode } from "./node.js";
import { matchesPattern } from "./patterns.js";
import { isOfType } from "./schema-keywords.js";

export type Path = readonly (string | number)[];

/** What is wrong with one part of a value. */
export interface Problem {
  readonly kind: "missing" | "unknown" | "type" | "value";
  readonly path: Path;
  readonly value: unknown;
  readonly schema: SchemaNode;
  /** What the document asks for, such as `an integer`. */
  readonly expected: string;
}

/** How a value is checked. */
interface Rules {
  readonly direction: Direction;
  /** The flat schemas of a schema that a value is held to. */
  readonly flatsFor: (value: unknown, schema: SchemaNode) => readonly FlatSchema[];
}

/**
 * Checks a value as OpenAPI means it: `required` depends on the direction, and `oneOf` may match twice. Of a union
 * that nothing matches, the problems are those of the nearest branch.
 */
export function problemsOf(value: unknown, schema: SchemaNode, rules: Rules, path: Path = []): Problem[] {
  if (path.length > maxNesting || (value === null && takesNull(schema))) return [];
  const flats = rules.flatsFor(value, schema);
  const fitting = flats.filter(({ types }) => value !== null && (types?.some((type) => isOfType(value, type)) ?? true));
  if (fitting.length === 0) return [{ kind: "type", path, value, schema, expected: describeTypes(flats) }];
  let nearest: Problem[] = [];
  for (const flat of fitting) {
    const expected = brokenRule(value, flat, rules.direction);
    const problems = innerProblems(value, flat, rules, path);
    if (expected) problems.push({ kind: "value", path, value, schema, expected });
    if (problems.length === 0) return [];
    if (nearest.length === 0 || distanceOf(problems) < distanceOf(nearest)) nearest = problems;
  }
  return nearest;
}

/** As in JSON Schema, a discriminator does not count here. */
export function isValid(value: unknown, schema: SchemaNode, direction: Direction): boolean {
  return problemsOf(value, schema, { direction, flatsFor: (_, part) => flatten(part) }).length === 0;
}

/** As {@link allowsNull}, but `not` and `if` count too. */
function takesNull(schema: SchemaNode): boolean {
  return schema.nullable || (allowsNull(schema) && !rulesOutNull(schema));
}

const nullRuledOut = new WeakMap<SchemaNode, boolean>();

function rulesOutNull(schema: SchemaNode): boolean {
  const { nullable, conditions, allOf, oneOf, anyOf } = schema;
  if (nullable) return false;
  const branches = [...oneOf, ...anyOf];
  const isRuledOut =
    nullRuledOut.get(schema) ??
    (brokenCondition(null, conditions, "response") !== undefined ||
      allOf.some(rulesOutNull) ||
      (branches.some(allowsNull) && !branches.some(takesNull)));
  nullRuledOut.set(schema, isRuledOut);
  return isRuledOut;
}

/** A wrong constant is most likely a tag, which says that another branch was meant. */
function distanceOf(problems: readonly Problem[]): number {
  return problems.reduce(
    (sum, { kind, schema }) => sum + (kind === "value" && schema.values?.length === 1 ? 100 : 1),
    0,
  );
}

function innerProblems(value: unknown, flat: FlatSchema, rules: Rules, path: Path): Problem[] {
  if (Array.isArray(value)) {
    return value.flatMap((item, index) => problemsOf(item, itemSchema(flat, index), rules, [...path, index]));
  }
  if (!isRecord(value)) return [];
  const problems: Problem[] = [];
  for (const name of flat.required) {
    const schema = flat.properties.get(name) ?? anything;
    if (Object.hasOwn(value, name) || !travels(schema, rules.direction)) continue;
    problems.push({ kind: "missing", path: [...path, name], value: undefined, schema, expected: "it" });
  }
  for (const [name, field] of Object.entries(value)) {
    const schema = fieldSchema(flat, name);
    if (schema) problems.push(...problemsOf(field, schema, rules, [...path, name]));
    else problems.push({ kind: "unknown", path: [...path, name], value: field, schema: anything, expected: "none" });
  }
  return problems;
}

/** The first of a flat schema's own rules that a value breaks, in words. Its fields and items are not looked at. */
export function brokenRule(value: unknown, flat: FlatSchema, direction: Direction): string | undefined {
  if (flat.values && !flat.values.includes(value) && !passes(value, { enum: [...flat.values] })) {
    const shown = flat.values.slice(0, 8).map((one) => JSON.stringify(one));
    return `one of ${shown.join(", ")}${flat.values.length > shown.length ? " and more" : ""}`;
  }
  for (const { bounds, conditions } of flat.parts) {
    for (const [keyword, bound] of Object.entries(bounds)) {
      const isPattern = keyword === "pattern";
      const holds = isPattern
        ? typeof value !== "string" || matchesPattern(bound, value)
        : passes(value, { [keyword]: bound });
      if (!holds) return `${keyword} ${bound}`;
    }
    const condition = brokenCondition(value, conditions, direction);
    if (condition) return `what its "${condition}" says`;
  }
  return undefined;
}

/** Conditions that are being checked, as one may lead back to itself with the same value. */
const checking: [SchemaNode["conditions"], unknown][] = [];

function brokenCondition(
  value: unknown,
  conditions: SchemaNode["conditions"],
  direction: Direction,
): string | undefined {
  if (conditions.size === 0) return undefined;
  if (checking.some(([other, otherValue]) => other === conditions && otherValue === value)) return undefined;
  const holds = (keyword: string, subject = value): boolean =>
    isValid(subject, conditions.get(keyword) ?? anything, direction);
  checking.push([conditions, value]);
  try {
    if (conditions.has("not") && holds("not")) return "not";
    const consequence = holds("if") ? "then" : "else";
    if (conditions.has("if") && !holds(consequence)) return consequence;
    if (conditions.has("contains") && Array.isArray(value) && !value.some((item) => holds("contains", item))) {
      return "contains";
    }
    return isRecord(value) && !Object.keys(value).every((key) => holds("propertyNames", key))
      ? "propertyNames"
      : undefined;
  } finally {
    checking.pop();
  }
}

function passes(value: unknown, keywords: Schema): boolean {
  return validate(typeof value === "bigint" ? Number(value) : value, keywords, "2020-12", {}).valid;
}

function describeTypes(flats: readonly FlatSchema[]): string {
  const types = new Set(flats.flatMap((flat) => flat.types ?? []));
  if (types.size === 0) return flats.length > 0 ? "a value" : "no value";
  return [...types].map((type) => `${/^[aio]/.test(type) ? "an" : "a"} ${type}`).join(" or ");
}
