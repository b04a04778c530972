import { type FlatSchema, merge, partsOf, travels } from "../../document/schema/flat-schema.js";
import type { SchemaNode } from "../../document/schema/node.js";
import type { Remarks } from "../code/comments.js";
import { inheritedNames } from "../code/names.js";
import { isNullable, type Reading } from "./reading.js";
import { isBinary } from "./scalars.js";
import { type Field, type ObjectType, type Type, unknown } from "./type.js";

/** `members` are the schemas that it may be written as an extension of. */
export function objectTypeOf(flat: FlatSchema, members: readonly SchemaNode[], reading: Reading): Type {
  const fields = fieldsOf(flat, reading);
  const rest = restOf(flat, reading);
  const base = rest ? undefined : baseOf(fields, members, reading);
  if (base?.own.length === 0) return base.type;
  return reading.table.object({ fields, rest, base, title: flat.parts[0]?.title });
}

function fieldsOf(flat: FlatSchema, reading: Reading): Field[] {
  return [...new Set([...flat.properties.keys(), ...flat.required])].flatMap(
    (name) => fieldOf(flat, name, reading) ?? [],
  );
}

export function fieldOf(flat: FlatSchema, name: string, reading: Reading): Field | undefined {
  const { direction, usage, notes, read } = reading;
  const schema = flat.properties.get(name);
  const required = flat.required.has(name);
  if (!travels(schema, direction)) return undefined;
  if (isInherited(flat, name)) {
    if (schema) notes.add(schema, "a field with the name of a member of every object is not checked");
    return undefined;
  }
  if (!schema) return required && !flat.additionalProperties ? { name, type: unknown, required } : undefined;
  // Servers write `null` for an optional field that has no value, whatever their document says.
  const mayBeNull = !required && !flat.parts.some((part) => part.properties.has(name) && usage.onlySent.has(part));
  const { description, default: preset, deprecated } = remarksOf(schema);
  const remarks = schema.name === undefined ? { description, default: preset, deprecated } : { deprecated };
  return {
    name,
    type: mayBeNull ? reading.nullable(read(schema)) : read(schema),
    required,
    isBinary: isBinary(schema),
    ...remarks,
  };
}

/** Such a field is never absent, or cannot be set. */
function isInherited({ required }: FlatSchema, name: string): boolean {
  return name === "__proto__" || (!required.has(name) && inheritedNames.has(name));
}

/** A schema's own, or those of what it only wraps: a member of its `allOf`, or its one branch beside `null`. */
export function remarksOf(schema: SchemaNode): Remarks {
  const branches = [...schema.oneOf, ...schema.anyOf].filter(({ types }) => types?.length !== 0);
  const inner = [...schema.allOf.toReversed(), ...(branches.length === 1 ? branches : [])];
  const all = [schema, ...inner.filter(({ name }) => name === undefined).map(remarksOf)];
  return {
    description: all.find(({ description }) => description)?.description,
    default: all.find((one) => one.default !== undefined)?.default,
    deprecated: all.some(({ deprecated }) => deprecated),
  };
}

function restOf(flat: FlatSchema, { table, usage, notes, read }: Reading): Type | undefined {
  const { parts, properties, additionalProperties } = flat;
  const patterned = parts.filter(({ patternProperties }) => patternProperties.size > 0);
  const [owner] = parts.filter((part) => typeof part.additionalProperties === "object").concat(patterned);
  if (!owner) {
    const isOpen = additionalProperties !== false && parts.some((part) => part.additionalProperties === true);
    const hasInherited = [...properties.keys()].some((name) => isInherited(flat, name));
    return isOpen || hasInherited ? unknown : undefined;
  }
  if (additionalProperties === undefined) {
    notes.add(owner, "`patternProperties` is not checked");
    return unknown;
  }
  const schemas = patterned.flatMap(({ patternProperties }) => [...patternProperties.values()]);
  const rest = table.union([...schemas, ...(additionalProperties ? [additionalProperties] : [])].map(read));
  if (schemas.length === 0 && !additionalProperties) return undefined;
  // Java's frameworks describe a map of any values as a map of bare objects.
  if (rest === table.object({ fields: [] }) && !usage.onlySent.has(owner)) return unknown;
  if (rest === unknown || properties.size === 0 || !usage.sent.has(owner)) return rest;
  // TypeScript lets nobody write a value whose named fields differ from its index signature.
  notes.add(owner, "further fields beside the named ones are kept, but not checked");
  return unknown;
}

/** The named object with the most fields among the members, if all its fields are kept. */
function baseOf(fields: readonly Field[], members: readonly SchemaNode[], reading: Reading): ObjectType["base"] {
  const candidates = members
    .flatMap((member) => [...partsOf(member)].find((part) => part.name !== undefined && !isNullable(part)) ?? [])
    .map((node) => ({ node, flat: merge([...partsOf(node)]) }))
    .filter(({ flat }) => String(flat.types) === "object" && !flat.values && !flat.parts.some(isUnion))
    .sort((a, b) => b.flat.properties.size - a.flat.properties.size);
  const [best] = candidates;
  if (!best || restOf(best.flat, reading)) return undefined;
  const inherited = new Map(fieldsOf(best.flat, reading).map((field) => [field.name, field]));
  if (inherited.size === 0 || fields.filter(({ name }) => inherited.has(name)).length < inherited.size)
    return undefined;
  const own = fields.filter(({ name, type, required }) => {
    const other = inherited.get(name);
    return type !== other?.type || required !== other.required;
  });
  const type = reading.read(best.node);
  return type.kind === "named" ? { type, own } : undefined;
}

export function isUnion({ oneOf, anyOf }: SchemaNode): boolean {
  return oneOf.length + anyOf.length > 0;
}
