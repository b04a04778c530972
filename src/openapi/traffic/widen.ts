// Applies a deviation to a schema. The schema itself is never changed, so its other uses stay as they are.
import { allowsNull, anything, type FlatSchema, flatten } from "../document/schema/flat-schema.js";
import type { Direction, SchemaNode } from "../document/schema/node.js";
import { blankSchema } from "../document/schema/schema-keywords.js";
import { branchKeyOf, type Deviation, saysNothing, taggingIn, tagsIn } from "./deviation.js";
import { describeShape, type Scalar, type Shape, schemaOf, unionOf } from "./shape.js";

export interface Widening {
  readonly direction: Direction;
  /** Such as `body.pets[].name`. */
  readonly path: string;
  readonly report: (path: string, message: string) => void;
}

/** The same schema if it allows all of the deviation by now. */
export function widened(schema: SchemaNode, deviation: Deviation | undefined, widening: Widening): SchemaNode {
  if (!deviation) return schema;
  const { path, report } = widening;
  const { inferred } = deviation;
  const frame = frameOf(schema);
  const context = { place: schema.place, isAllOptional: widening.direction === "request" };
  let inner = widenedInside(schema, deviation, widening);
  if (inferred && saysNothing(schema) && (path === "body" || inferred.object || inferred.items)) {
    report(path, "its schema is inferred");
    inner = { ...schemaOf(inferred, context), description: schema.description };
  }
  const { scalars = [], ...composites } = deviation.also ?? {};
  const also: Shape = { ...composites, scalars: scalars.filter((scalar) => !allows(schema, scalar)) };
  if (!describeShape(also)) return inner;
  report(path, `it may be ${describeShape(also)}`);
  const others = { ...also, scalars: also.scalars?.filter((scalar) => scalar !== "null") ?? [] };
  const branches = describeShape(others) ? [inner, schemaOf(others, context)] : [inner];
  return unionOf(branches, scalars.includes("null") || allowsNull(schema), frame);
}

function allows(schema: SchemaNode, scalar: Scalar): boolean {
  if (scalar === "null") return allowsNull(schema);
  return flatten(schema).some(({ types, values, format }) =>
    scalar === "int64" ? format === "int64" : !values && (types?.includes(scalar) ?? true),
  );
}

/** What a schema says of a field, apart from its type. */
function frameOf({ place, name, description, deprecated, readOnly, writeOnly }: SchemaNode): SchemaNode {
  return {
    ...blankSchema(place),
    description: name === undefined ? description : undefined,
    deprecated,
    readOnly,
    writeOnly,
  };
}

function widenedInside(schema: SchemaNode, deviation: Deviation, widening: Widening): SchemaNode {
  const flats = flatten(schema);
  const frame = { ...frameOf(schema), nullable: allowsNull(schema) };
  const [only, second] = flats;
  if (!second) {
    const changed = only && widenedFlat(only, deviation, widening);
    if (!changed) return schema;
    // With only new fields, it can still be written as an extension.
    return changed.isExtension ? { ...frame, allOf: [schema, changed.node] } : { ...changed.node, ...pickFrame(frame) };
  }
  const changes = flats.map((flat) => widenedFlat(flat, deviation.branches?.[branchKeyOf(flat)], widening));
  const tagging = taggingIn(schema);
  const otherTags = tagging && deviation.otherTags;
  if (!otherTags && !changes.some(Boolean)) return schema;
  const branches = flats.map((flat, index) => {
    const change = changes[index];
    if (!change) return nodeOf(flat);
    return change.isExtension ? { ...blankSchema(schema.place), allOf: [nodeOf(flat), change.node] } : change.node;
  });
  if (!tagging) return { ...frame, anyOf: branches };
  const mapping = new Map(
    flats.flatMap((flat, index) => tagsIn(flat, tagging).map((tag) => [tag, branches[index] ?? anything] as const)),
  );
  let { defaultMapping } = only?.choices[0]?.union.discriminator ?? {};
  if (otherTags && !defaultMapping) {
    widening.report(widening.path, `it may be an object with another "${tagging.field}"`);
    defaultMapping = schemaOf(otherTags, { place: schema.place, isAllOptional: true });
  }
  return { ...frame, oneOf: branches, discriminator: { propertyName: tagging.field, mapping, defaultMapping } };
}

function pickFrame({ description, deprecated, readOnly, writeOnly, nullable }: SchemaNode): Partial<SchemaNode> {
  return { description, deprecated, readOnly, writeOnly, nullable };
}

/** Undefined if nothing changes. For an extension, `node` has only the new fields. */
function widenedFlat(
  flat: FlatSchema,
  deviation: Deviation | undefined,
  widening: Widening,
): { node: SchemaNode; isExtension: boolean } | undefined {
  if (!deviation) return undefined;
  const { path, report } = widening;
  const at = (step: string): Widening => ({ ...widening, path: path + step });
  const copy = copyOf(flat);
  const isList = flat.types?.includes("array");
  const items = isList && deviation.items ? widened(flat.items ?? anything, deviation.items, at("[]")) : flat.items;
  const rest = flat.additionalProperties && widened(flat.additionalProperties, deviation.values, at(".*"));
  const [properties, required] = [new Map(flat.properties), new Set(flat.required)];
  const added = new Map<string, SchemaNode>();
  let isChanged = (items ?? anything) !== (flat.items ?? anything) || rest !== flat.additionalProperties;
  for (const [name, field] of Object.entries(deviation.fields ?? {})) {
    const declared = flat.properties.get(name);
    if (field.isAbsent && required.delete(name)) report(`${path}.${name}`, "it is optional");
    if (declared) properties.set(name, widened(declared, field, at(`.${name}`)));
    else if (field.inferred && flat.properties.size > 0) {
      report(`${path}.${name}`, "it is a field that the document lacks");
      added.set(name, schemaOf(field.inferred, { place: copy.place, isAllOptional: widening.direction === "request" }));
    }
    isChanged ||= properties.get(name) !== declared || required.size < flat.required.size;
  }
  if (isChanged) {
    const node = { ...copy, items, properties: new Map([...properties, ...added]), required };
    return { node: rest ? { ...node, additionalProperties: rest } : node, isExtension: false };
  }
  if (added.size === 0) return undefined;
  return { node: { ...blankSchema(copy.place), types: ["object"], properties: added }, isExtension: true };
}

/** A branch as the document has it, unless its union says more of it. */
function nodeOf(flat: FlatSchema): SchemaNode {
  const branch = flat.choices.at(-1)?.branch;
  const [own] = branch ? flatten(branch) : [];
  const isWhole = own?.properties.size === flat.properties.size && own.required.size === flat.required.size;
  return branch && isWhole ? branch : copyOf(flat);
}

function copyOf({
  parts,
  types,
  values,
  format,
  properties,
  required,
  prefixItems,
  items,
  ...flat
}: FlatSchema): SchemaNode {
  const isOpen = parts.some((part) => part.additionalProperties === true);
  return {
    ...blankSchema(parts[0]?.place ?? "#"),
    ...{ types, statesType: types !== undefined, values, format, properties, required, prefixItems, items },
    patternProperties: new Map(parts.flatMap((part) => [...part.patternProperties])),
    additionalProperties: flat.additionalProperties ?? (isOpen || undefined),
  };
}
