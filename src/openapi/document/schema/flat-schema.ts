import type { Direction, JsonType, SchemaNode } from "./node.js";
import { matchesPattern } from "./patterns.js";
import { blankSchema, isOfType } from "./schema-keywords.js";

/** One way to satisfy a schema with a value other than `null`: a branch of each union, merged with each `allOf`. */
export interface FlatSchema {
  /** The schemas whose own keywords apply. */
  readonly parts: readonly SchemaNode[];
  /** The branches that were taken, outermost first. */
  readonly choices: readonly Choice[];
  readonly types: readonly JsonType[] | undefined;
  readonly values: readonly unknown[] | undefined;
  readonly format: string | undefined;
  readonly properties: ReadonlyMap<string, SchemaNode>;
  readonly required: ReadonlySet<string>;
  /** False only when a part says so. The other parts' properties stay allowed, as authors mean them to. */
  readonly additionalProperties: SchemaNode | false | undefined;
  readonly prefixItems: readonly SchemaNode[];
  readonly items: SchemaNode | undefined;
}

export interface Choice {
  readonly union: SchemaNode;
  readonly branch: SchemaNode;
}

type Way = Pick<FlatSchema, "parts" | "choices">;

/** Past this many, unions are no longer multiplied out: each branch is taken once. */
const maxCombinations = 64;
const maxWays = 2000;

export const anything: SchemaNode = blankSchema("#");

const waysBySchema = new WeakMap<SchemaNode, readonly Way[]>();
const flatsBySchema = new WeakMap<SchemaNode, readonly FlatSchema[]>();

/** The flat schemas of a schema, without those that contradict themselves. */
export function flatten(schema: SchemaNode): readonly FlatSchema[] {
  let flats = flatsBySchema.get(schema);
  if (!flats) {
    flats = waysOf(schema)
      .map(merge)
      .filter(({ types, values }) => types?.length !== 0 && values?.length !== 0);
    flatsBySchema.set(schema, flats);
  }
  return flats;
}

const flatsWithSubtypes = new WeakMap<SchemaNode, readonly FlatSchema[]>();

/** As {@link flatten}, but a parent with a discriminator and no branches stands for the schemas that extend it. */
export function flattenWithSubtypes(schema: SchemaNode): readonly FlatSchema[] {
  let flats = flatsWithSubtypes.get(schema);
  if (!flats) {
    flats = flatten(schema).flatMap((flat) => {
      const parent = flat.parts.find((part) => part.discriminator);
      if (!parent?.discriminator || flat.choices.length > 0 || tagsOf(flat).size > 0) return flat;
      const heirs = [...new Set(parent.discriminator.mapping.values())].flatMap((branch) =>
        flatten(branch).map((heir) => ({ ...heir, choices: [{ union: parent, branch }, ...heir.choices] })),
      );
      const fitting = heirs.filter(({ parts }) =>
        flat.parts.every((part) => part.properties.size === 0 || parts.includes(part)),
      );
      return fitting.length > 0 ? fitting : flat;
    });
    flatsWithSubtypes.set(schema, flats);
  }
  return flats;
}

function waysOf(schema: SchemaNode): readonly Way[] {
  const known = waysBySchema.get(schema);
  if (known) return known;
  let ways: readonly Way[] = [{ parts: [schema], choices: [] }];
  for (const member of schema.allOf) ways = combine(ways, waysOf(member));
  for (const branches of [schema.oneOf, schema.anyOf]) {
    if (branches.length === 0) continue;
    const taken = branches.flatMap((branch) =>
      waysOf(branch).map(({ parts, choices }) => ({ parts, choices: [{ union: schema, branch }, ...choices] })),
    );
    ways = combine(ways, taken.slice(0, maxWays));
  }
  waysBySchema.set(schema, ways);
  return ways;
}

function combine(left: readonly Way[], right: readonly Way[]): Way[] {
  const isSmall = left.length * right.length <= maxCombinations;
  return left.flatMap((one, index) =>
    right.slice(0, isSmall || index === 0 ? undefined : 1).map((other) => ({
      parts: [...new Set([...one.parts, ...other.parts])],
      choices: [...new Set([...one.choices, ...other.choices])],
    })),
  );
}

function merge({ parts, choices }: Way): FlatSchema {
  const types = parts.map((part) => part.types).reduce(commonTypes);
  const values = parts.map((part) => part.values).reduce(commonValues);
  const properties = new Map<string, SchemaNode>();
  for (const part of parts) {
    for (const [name, property] of part.properties) properties.set(name, both(properties.get(name), property));
  }
  const others = parts.map((part) => part.additionalProperties);
  return {
    parts,
    choices,
    types,
    values: values?.filter((value) => types?.some((type) => isOfType(value, type)) ?? true),
    format: parts.findLast((part) => part.format)?.format,
    properties,
    required: new Set(parts.flatMap((part) => [...part.required])),
    additionalProperties: others.includes(false) ? false : all(others.filter((other) => typeof other === "object")),
    prefixItems: parts.findLast((part) => part.prefixItems.length > 0)?.prefixItems ?? [],
    items: all(parts.flatMap((part) => part.items ?? [])),
  };
}

function commonTypes(left: FlatSchema["types"], right: FlatSchema["types"]): FlatSchema["types"] {
  if (!left || !right) return left ?? right;
  const allows = (types: readonly JsonType[], type: JsonType): boolean =>
    types.includes(type) || (type === "integer" && types.includes("number"));
  return [...new Set([...left, ...right])].filter((type) => allows(left, type) && allows(right, type));
}

function commonValues(left: FlatSchema["values"], right: FlatSchema["values"]): FlatSchema["values"] {
  if (!left || !right) return left ?? right;
  const texts = new Set(right.map((value) => JSON.stringify(value)));
  return left.filter((value) => texts.has(JSON.stringify(value)));
}

function all(schemas: readonly SchemaNode[]): SchemaNode | undefined {
  return schemas.length > 0 ? schemas.reduce(both) : undefined;
}

const intersections = new WeakMap<SchemaNode, WeakMap<SchemaNode, SchemaNode>>();
const membersOfIntersection = new WeakMap<SchemaNode, readonly SchemaNode[]>();

/** The same schemas always give the same intersection, so that a walk through circular ones comes to an end. */
function both(left: SchemaNode | undefined, right: SchemaNode): SchemaNode {
  if (!left) return right;
  const added = membersOfIntersection.get(right);
  if (added) return added.reduce(both, left);
  const members = membersOfIntersection.get(left) ?? [left];
  if (members.includes(right)) return left;
  const known = intersections.get(left) ?? new WeakMap<SchemaNode, SchemaNode>();
  const intersection = known.get(right) ?? {
    ...blankSchema(right.place),
    allOf: [...members, right],
    readOnly: left.readOnly || right.readOnly,
    writeOnly: left.writeOnly || right.writeOnly,
  };
  intersections.set(left, known.set(right, intersection));
  membersOfIntersection.set(intersection, intersection.allOf);
  return intersection;
}

const nullability = new WeakMap<SchemaNode, boolean>();

/** True for a schema that says nothing, too. */
export function allowsNull(schema: SchemaNode): boolean {
  if (schema.nullable) return true;
  // `required` implies an object, as `properties` does.
  if (schema.types || schema.values || schema.required.size > 0) return false;
  const someAllow = (branches: readonly SchemaNode[]): boolean => branches.length === 0 || branches.some(allowsNull);
  const allows =
    nullability.get(schema) ?? (schema.allOf.every(allowsNull) && someAllow(schema.oneOf) && someAllow(schema.anyOf));
  nullability.set(schema, allows);
  return allows;
}

/** The schema of an object's field, or false if the object may not have it. */
export function fieldSchema(flat: FlatSchema, name: string): SchemaNode | false {
  const declared = flat.properties.get(name);
  if (declared) return declared;
  for (const part of flat.parts) {
    for (const [pattern, schema] of part.patternProperties) if (matchesPattern(pattern, name)) return schema;
  }
  if (flat.additionalProperties === false && flat.required.has(name)) return anything;
  return flat.additionalProperties ?? anything;
}

export function itemSchema(flat: FlatSchema, index: number): SchemaNode {
  return flat.prefixItems[index] ?? flat.items ?? anything;
}

/** Whether a field travels in this direction. */
export function travels(field: SchemaNode | undefined, direction: Direction): boolean {
  return !(direction === "request" ? field?.readOnly : field?.writeOnly);
}

/** The values by which discriminators name the flat schema's branches, by the name of the property. */
export function tagsOf(flat: FlatSchema): Map<string, string[]> {
  const tags = new Map<string, string[]>();
  for (const { discriminator } of flat.parts) {
    if (!discriminator) continue;
    const keys = [...discriminator.mapping].filter(([, target]) => flat.parts.includes(target)).map(([key]) => key);
    if (keys.length > 0) tags.set(discriminator.propertyName, keys);
  }
  return tags;
}
