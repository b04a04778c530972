// What values look like, without the values. Shapes are stored in the record.
import { isRecord } from "../../platform/records.js";
import type { SchemaNode } from "../document/schema/node.js";
import { blankSchema } from "../document/schema/schema-keywords.js";

export type Scalar = "null" | "boolean" | "number" | "int64" | "string";

/** A union of all that it has. An empty one stands for a value that was never seen, such as an empty list's item. */
export interface Shape {
  scalars?: Scalar[];
  items?: Shape;
  object?: { samples: number; fields: Record<string, Shape>; required: string[] };
  /** For an object whose keys are data. */
  values?: Shape;
  /** What the document describes stands here, as inside an envelope. */
  isDocumented?: true;
}

/** Stands in a value for the part that the document describes. */
export const documented: unique symbol = Symbol("documented");

/** A field counts as required once this many objects all had it. */
export const enoughSamples = 3;

/** Below this depth, nothing is learned. */
export const maxDepth = 32;

/** An object with more keys than this is a map. */
const maxFields = 256;

/** False for a key that is plainly data, such as an id, a date, an address or a file's name. */
export function isFieldName(key: string): boolean {
  const isWord = /^[@$_]*\p{L}[\p{L}\p{M}\d_-]{0,63}$|^@?odata\.[a-z]+$/iu.test(key);
  return isWord && !/\d{4}|\d\p{L}+\d\p{L}+\d|[-_]\d+$/u.test(key) && !(key in Object.prototype);
}

export function scalarOf(value: unknown): Scalar | undefined {
  if (value === null) return "null";
  const type = typeof value;
  if (type === "bigint") return "int64";
  return type === "boolean" || type === "number" || type === "string" ? type : undefined;
}

/** Widens a shape to a value. */
export function addValue(shape: Shape, value: unknown, depth = 0): Shape {
  const scalar = scalarOf(value);
  if (scalar && !shape.scalars?.includes(scalar)) shape.scalars = [...(shape.scalars ?? []), scalar].sort();
  if (value === documented) shape.isDocumented = true;
  if (depth > maxDepth) return shape;
  if (Array.isArray(value)) {
    shape.items ??= {};
    for (const item of value) addValue(shape.items, item, depth + 1);
  }
  if (!isRecord(value)) return shape;
  const keys = Object.keys(value);
  const names = keys.filter(isFieldName);
  const isFull = shape.object && names.some((name) => !shape.object?.fields[name]) && isTooWide(shape.object.fields);
  if (names.length * 2 < keys.length || keys.length > maxFields || isFull || shape.values) {
    shape.values ??= {};
    for (const key of keys) addValue(shape.values, value[key], depth + 1);
    return shape;
  }
  shape.object ??= { samples: 0, fields: {}, required: names };
  const { object } = shape;
  object.samples++;
  object.required = object.required.filter((name) => Object.hasOwn(value, name));
  for (const name of names) object.fields[name] = addValue(object.fields[name] ?? {}, value[name], depth + 1);
  return shape;
}

export function isTooWide(fields: object): boolean {
  return Object.keys(fields).length >= maxFields;
}

/** Joins two things that were learned, part by part. To join one with itself changes nothing. */
export function joined<Learned>(one: Learned, other: Learned, key = ""): Learned {
  const join = (): unknown => {
    if (Array.isArray(one) && Array.isArray(other))
      return key === "required" ? one.filter((name) => other.includes(name)) : [...new Set([...one, ...other])].sort();
    if (typeof one === "number" && typeof other === "number") return Math.max(one, other);
    if (!isRecord(one) || !isRecord(other)) return one ?? other;
    const names = new Set([...Object.keys(one), ...Object.keys(other)]);
    return Object.fromEntries(Array.from(names, (name) => [name, joined(one[name], other[name], name)]));
  };
  // Each part keeps its type.
  return join() as Learned;
}

interface Context {
  readonly place: string;
  /** What `isDocumented` stands for. */
  readonly documented?: SchemaNode | undefined;
  readonly isAllOptional?: boolean;
}

export function schemaOf(shape: Shape, context: Context): SchemaNode {
  const { scalars = [], items, object, values, isDocumented } = shape;
  const blank = blankSchema(context.place);
  const typed = { ...blank, statesType: true };
  const branches = scalars.flatMap((scalar): SchemaNode | [] => {
    if (scalar === "int64") return { ...typed, types: ["integer"], format: "int64" };
    return scalar === "null" ? [] : { ...typed, types: [scalar] };
  });
  if (isDocumented) branches.push(context.documented ?? blank);
  if (items) branches.push({ ...typed, types: ["array"], items: schemaOf(items, context) });
  const fields = Object.entries(object?.fields ?? {});
  if (values || (object && fields.length === 0)) {
    branches.push({ ...typed, types: ["object"], additionalProperties: schemaOf(values ?? {}, context) });
  } else if (object) {
    const isSure = object.samples >= enoughSamples && !context.isAllOptional;
    const required = new Set(object.required.filter((name) => isSure || holdsDocumented(object.fields[name])));
    const properties = new Map(fields.map(([name, field]) => [name, schemaOf(field, context)]));
    branches.push({ ...typed, types: ["object"], properties, required });
  }
  // A `null` alone says nothing of the value that it stands in for.
  return branches.length ? unionOf(branches, scalars.includes("null"), blank) : blank;
}

export function holdsDocumented(shape: Shape | undefined): boolean {
  if (!shape) return false;
  return (
    shape.isDocumented ??
    [shape.items, shape.values, ...Object.values(shape.object?.fields ?? {})].some(holdsDocumented)
  );
}

/** `frame` has the place and the remarks of the whole. */
export function unionOf(branches: readonly SchemaNode[], nullable: boolean, frame: SchemaNode): SchemaNode {
  const [only, second] = branches;
  if (only && !second) return nullable ? { ...frame, allOf: [only], nullable } : only;
  return { ...frame, anyOf: branches, nullable };
}

/** In words, such as `null or a list`. */
export function describeShape({ scalars = [], items, object, values }: Shape): string {
  const words = scalars.map(
    (scalar) => ({ null: "null", int64: "a 64-bit integer" })[scalar as string] ?? `a ${scalar}`,
  );
  return [...words, ...(items ? ["a list"] : []), ...(object || values ? ["an object"] : [])].join(" or ");
}
