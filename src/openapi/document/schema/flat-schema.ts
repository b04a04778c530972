import type { Direction, JsonType, SchemaNode } from "./node.js";
import { matchesPattern } from "./patterns.js";
import { blankSchema, isOfType } from "./schema-keywords.js";

/** One way to satisfy a schema with a value other than `null`: a branch of each union, merged with each `allOf`. */
export interface FlatSchema {
  /** The schemas whose own keywords apply. */
  readonly parts: readonly SchemaNode[];
  /** The branches that were taken, outermost first. */
  readonly choices: readonly Choice[];
  /** True if the parts have no type or no value in common. `types` and `values` are then those of one part. */
  readonly isContradictory: boolean;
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

const partsBySchema = new WeakMap<SchemaNode, ReadonlySet<SchemaNode>>();
const waysBySchema = new WeakMap<SchemaNode, readonly Way[]>();
const flatsBySchema = new WeakMap<SchemaNode, readonly FlatSchema[]>();

/** A schema, and all that it takes in through `allOf`. */
export function partsOf(schema: SchemaNode): ReadonlySet<SchemaNode> {
  const parts = partsBySchema.get(schema) ?? new Set([schema, ...schema.allOf.flatMap((one) => [...partsOf(one)])]);
  partsBySchema.set(schema, parts);
  return parts;
}

/** The flat schemas that some value can satisfy. */
export function flatten(schema: SchemaNode): readonly FlatSchema[] {
  const flats = flatsBySchema.get(schema) ?? flattenAll(schema).filter(({ isContradictory }) => !isContradictory);
  flatsBySchema.set(schema, flats);
  return flats;
}

/** As {@link flatten}, with those that contradict themselves. */
export function flattenAll(schema: SchemaNode): FlatSchema[] {
  return waysOf(schema)
    .map(({ parts, choices }) => merge(parts, choices))
    .filter(({ types }) => types?.length !== 0);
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

/** What the parts' own keywords say together. */
export function merge(parts: readonly SchemaNode[], choices: readonly Choice[] = []): FlatSchema {
  const types = parts.map((part) => part.types).reduce(commonTypes, undefined);
  const values = parts
    .map((part) => part.values)
    .reduce(commonValues, undefined)
    ?.filter((value) => types?.some((type) => isOfType(value, type)) ?? true);
  const isContradictory = types?.length === 0 || values?.length === 0;
  const properties = new Map<string, SchemaNode>();
  for (const part of parts) {
    for (const [name, property] of part.properties) properties.set(name, both(properties.get(name), property));
  }
  const others = parts.map((part) => part.additionalProperties);
  return {
    parts,
    choices,
    isContradictory,
    ...(isContradictory ? likeliestOf(parts) : { types, values }),
    format: parts.findLast((part) => part.format)?.format,
    properties,
    required: new Set(parts.flatMap((part) => [...part.required])),
    additionalProperties: others.includes(false) ? false : all(others.filter((other) => typeof other === "object")),
    prefixItems: parts.findLast((part) => part.prefixItems.length > 0)?.prefixItems ?? [],
    items: all(parts.flatMap((part) => part.items ?? [])),
  };
}

/** Authors mean a later part to override an earlier one, and write `type: object` beside any `allOf` or `oneOf`. */
function likeliestOf(parts: readonly SchemaNode[]): Pick<FlatSchema, "types" | "values"> {
  const typed = parts.filter(({ types, values }) => types ?? values);
  const isBareObject = ({ types, properties }: SchemaNode): boolean => String(types) === "object" && !properties.size;
  const last = typed.at(-1) ?? anything;
  const stated = typed.findLast((part) => (part.statesType || part.values) && !isBareObject(part));
  const { types, values } = isBareObject(last) ? (stated ?? last) : last;
  return { types, values };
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

/** The same schemas always give the same intersection, so that a walk through recursive ones comes to an end. */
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

const nullability = new WeakMap<SchemaNode, boolean | undefined>();

/** True for a schema that says nothing, too. */
export function allowsNull(schema: SchemaNode): boolean {
  return nullabilityOf(schema) ?? true;
}

/** Undefined for a schema that says nothing of `null`. */
function nullabilityOf(schema: SchemaNode): boolean | undefined {
  if (!nullability.has(schema)) nullability.set(schema, readNullability(schema));
  return nullability.get(schema);
}

function readNullability(schema: SchemaNode): boolean | undefined {
  const { nullable, statesType, types, values, required, allOf, oneOf, anyOf } = schema;
  // Authors write `allOf: [{ $ref }, { nullable: true }]` for the whole.
  if (nullable || allOf.some((member) => member.nullable && !member.types && !member.values)) return true;
  const branches = [...oneOf, ...anyOf].map(nullabilityOf);
  if (branches.includes(true)) return true;
  if (statesType || values) return false;
  if (branches.length > 0 && !branches.includes(undefined)) return false;
  // A later member overrides an earlier one, unless it only adds fields.
  const members = allOf.filter((member) => nullabilityOf(member) !== undefined);
  const deciding =
    members.findLast((one) => one.statesType || one.properties.size + one.required.size === 0) ?? members[0];
  if (deciding) return nullabilityOf(deciding);
  // `required` implies an object, as `properties` does.
  return types || required.size > 0 ? false : undefined;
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
