// Finds where a value departs from its schema. Only that is kept, so a later document is believed about all else.
import { isRecord } from "../../platform/records.js";
import {
  allowsNull,
  anything,
  type FlatSchema,
  fieldSchema,
  flatten,
  travels,
} from "../document/schema/flat-schema.js";
import type { Direction, SchemaNode } from "../document/schema/node.js";
import { isOfType } from "../document/schema/schema-keywords.js";
import { type Tagging, taggingOf } from "../document/schema/tags.js";
import { problemsOf } from "../document/schema/validate.js";
import { addValue, documented, isFieldName, isTooWide, maxDepth, type Shape } from "./shape.js";

/** It follows the schema down. Deviations are stored in the record. */
export interface Deviation {
  /** Values that the schema does not allow. */
  also?: Shape;
  /** Values of which the schema says nothing. */
  inferred?: Shape;
  /** Objects with a tag that a union lacks. */
  otherTags?: Shape;
  /** A whole body that is plainly not what the schema describes, though it may hold that. */
  instead?: Shape;
  isAbsent?: true;
  fields?: Record<string, Deviation>;
  items?: Deviation;
  /** Of a map. */
  values?: Deviation;
  branches?: Record<string, Deviation>;
}

/** Makes a deviation, and those above it, only once there is something to put into it. */
type Place = () => Deviation;

/** Adds a body to its deviation. It returns false for one that is plainly something else. */
export function observeBody(
  value: unknown,
  schema: SchemaNode | undefined,
  direction: Direction,
  root: Deviation,
): boolean {
  const observe = (part: unknown): void => observeValue(part, schema ?? anything, direction, () => root, 0);
  const found = schema && !saysNothing(schema) && documentedPartOf(value, schema);
  if (!found) {
    observe(value);
    return true;
  }
  root.instead = addValue(root.instead ?? {}, found.outside);
  found.inside.forEach(observe);
  return false;
}

/**
 * Undefined if the body is more or less what the schema describes. Otherwise, the body with a mark in place of what
 * the schema does describe: a field of an envelope, the items of a list, or the items of such a field.
 */
function documentedPartOf(body: unknown, schema: SchemaNode): { outside: unknown; inside: unknown[] } | undefined {
  const own = likenessOf(body, schema);
  if (own === 1 || body === null) return undefined;
  const readingsOf = (value: unknown, put: (mark: unknown) => unknown) => [
    { likeness: likenessOf(value, schema), put: () => put(documented), inside: [value] },
    ...(Array.isArray(value) && value.length
      ? [{ likeness: likenessOf(value[0], schema), put: () => put([documented]), inside: value }]
      : []),
  ];
  const fields = isRecord(body) ? Object.entries(body).filter(([name]) => isFieldName(name)) : [];
  const readings = [
    ...readingsOf(body, (mark) => mark).slice(1),
    ...fields.flatMap(([name, field]) => readingsOf(field, (mark) => ({ ...(body as object), [name]: mark }))),
  ];
  const [best, second] = readings.sort((one, other) => other.likeness - one.likeness);
  const isClear = best && best.likeness > 2 * own && best.likeness >= 0.5 && best.likeness > (second?.likeness ?? 0);
  if (isClear) return { outside: best.put(), inside: best.inside };
  return own > 0 ? undefined : { outside: body, inside: [] };
}

/** From 0 to 1. For an object, the share of its fields that the schema knows, or of the schema's that it has. */
export function likenessOf(value: unknown, schema: SchemaNode): number {
  return Math.max(0, ...flatten(schema).map((flat) => likenessToFlat(value, flat)));
}

function likenessToFlat(value: unknown, flat: FlatSchema): number {
  if (value === null || !hasTypeOf(value, flat)) return 0;
  // Of two lists, the one with the described items is meant.
  if (Array.isArray(value)) return value.length && flat.items ? (1 + likenessOf(value[0], flat.items)) / 2 : 0.6;
  const keys = isRecord(value) ? Object.keys(value) : [];
  if (flat.properties.size === 0 || !isRecord(value)) return 1;
  if (keys.length === 0) return 0.1;
  const known = keys.filter((key) => flat.properties.has(key)).length;
  const missing = [...flat.required].filter((name) => !Object.hasOwn(value, name)).length;
  return Math.max(known / (keys.length + missing), known / flat.properties.size, flat.additionalProperties ? 0.1 : 0);
}

function hasTypeOf(value: unknown, { types }: FlatSchema): boolean {
  return types?.some((type) => isOfType(value, type)) ?? true;
}

/** True for `{}`, and for a bare `type: object`. */
export function saysNothing(schema: SchemaNode): boolean {
  const [flat, second] = flatten(schema);
  if (!flat || second || flat.values || flat.format || flat.properties.size + flat.required.size > 0) return false;
  const isMap = flat.additionalProperties !== undefined || flat.parts.some((part) => part.patternProperties.size > 0);
  return !isMap && (flat.types?.every((type) => type === "object") ?? true);
}

function observeValue(value: unknown, schema: SchemaNode, direction: Direction, here: Place, depth: number): void {
  // A form's documented field has no value.
  if (depth > maxDepth || value === undefined) return;
  const flats = flatten(schema).filter((flat) => hasTypeOf(value, flat) && allowsScalar(value, flat, direction));
  const isAllowed = value === null ? allowsNull(schema) : flats.length > 0;
  // Deeper down than an envelope's list, a document mostly means that any value may stand there.
  const isInferable = direction === "response" && (depth === 0 || (depth <= 2 && isAllowed && !isFreeForm(schema)));
  if (isInferable && saysNothing(schema)) add(here, "inferred", value);
  else if (!isAllowed) add(here, "also", value);
  else if (typeof value === "object" && value !== null) {
    const isUnion = flatten(schema).length > 1;
    const flat = isUnion ? branchOf(value, schema, flats, direction) : flats[0];
    if (typeof flat === "string") add(here, flat, value);
    else if (flat)
      observeInside(value, flat, direction, isUnion ? entryOf(here, "branches", branchKeyOf(flat)) : here, depth);
  }
}

function observeInside(value: object, flat: FlatSchema, direction: Direction, here: Place, depth: number): void {
  if (isRecord(value)) observeFields(value, flat, direction, here, depth);
  if (!Array.isArray(value) || flat.prefixItems.length > 0) return;
  for (const item of value) observeValue(item, flat.items ?? anything, direction, partOf(here, "items"), depth + 1);
}

function isFreeForm(schema: SchemaNode): boolean {
  return flatten(schema).some(({ parts }) => parts.some((part) => part.additionalProperties === true));
}

/** A draft checks neither bounds nor a response's enum, and a recorder masks secrets. */
function allowsScalar(value: unknown, { values, format, parts }: FlatSchema, direction: Direction): boolean {
  if (typeof value === "bigint") return format !== "int32";
  if (!values || typeof value === "object" || String(value).includes("***")) return true;
  return values.includes(value) || (direction === "response" && !parts.some(({ isConst }) => isConst));
}

function observeFields(
  value: Record<string, unknown>,
  flat: FlatSchema,
  direction: Direction,
  here: Place,
  depth: number,
): void {
  for (const name of flat.required) {
    const isAbsent = !Object.hasOwn(value, name) && travels(flat.properties.get(name), direction);
    if (isAbsent && !(name in Object.prototype)) entryOf(here, "fields", name)().isAbsent = true;
  }
  for (const [name, field] of Object.entries(value)) {
    const [declared, schema] = [flat.properties.get(name), fieldSchema(flat, name)];
    // A draft allows `null` in any optional field of a response.
    const isAllowedNull = field === null && direction === "response" && !flat.required.has(name);
    if (name in Object.prototype || (declared && (isAllowedNull || !travels(declared, direction)))) continue;
    if (declared) observeValue(field, declared, direction, entryOf(here, "fields", name), depth + 1);
    else if (schema && schema === flat.additionalProperties)
      observeValue(field, schema, direction, partOf(here, "values"), depth + 1);
    else if (isNewField(name, schema, flat) && (here().fields?.[name] || !isTooWide(here().fields ?? {})))
      add(entryOf(here, "fields", name), "inferred", field);
  }
}

function isNewField(name: string, schema: SchemaNode | false, { parts, properties }: FlatSchema): boolean {
  const isOpen = parts.some((part) => part.additionalProperties === true || part.discriminator);
  return properties.size > 0 && (!schema || schema === anything) && !isOpen && isFieldName(name);
}

/** The branch of a union that an object or a list is, or else where to keep it. Undefined if it is valid as it is. */
function branchOf(
  value: object,
  union: SchemaNode,
  flats: readonly FlatSchema[],
  direction: Direction,
): FlatSchema | "also" | "otherTags" | undefined {
  const tagging = taggingIn(union);
  const tag = tagging && isRecord(value) ? value[tagging.field] : undefined;
  if (tagging && typeof tag === "string") {
    const tagged = flats.filter((flat) => tagsIn(flat, tagging).includes(tag));
    return tagged.length ? nearestOf(value, tagged) : "otherTags";
  }
  if (flats.length === 1 && flats[0] && likenessToFlat(value, flats[0]) > 0) return flats[0];
  const rules = { direction, flatsFor: (_: unknown, part: SchemaNode) => flatten(part) };
  const nearest = nearestOf(value, flats);
  if (problemsOf(value, union, rules).every(({ kind }) => kind === "value")) return undefined;
  return nearest && likenessToFlat(value, nearest) > 0.5 ? nearest : "also";
}

function nearestOf(value: object, flats: readonly FlatSchema[]): FlatSchema | undefined {
  const scores = flats.map((flat) => likenessToFlat(value, flat));
  return flats[scores.indexOf(Math.max(...scores))];
}

const taggings = new WeakMap<SchemaNode, Tagging | undefined>();

export function taggingIn(schema: SchemaNode): Tagging | undefined {
  const union = flatten(schema)[0]?.choices[0]?.union;
  if (union && !taggings.has(union)) taggings.set(union, taggingOf(union));
  return union && taggings.get(union);
}

export function tagsIn({ choices: [choice] }: FlatSchema, { tags }: Tagging): readonly string[] {
  return (choice && tags.get(choice.branch)) ?? [];
}

export function branchKeyOf({ choices }: FlatSchema): string {
  return choices.map(({ branch }) => branch.place).join(" ");
}

function add(place: Place, kind: "also" | "inferred" | "otherTags", value: unknown): void {
  const deviation = place();
  deviation[kind] = addValue(deviation[kind] ?? {}, value);
}

function partOf(place: Place, part: "items" | "values"): Place {
  return () => {
    const owner = place();
    owner[part] ??= {};
    return owner[part];
  };
}

function entryOf(place: Place, part: "fields" | "branches", key: string): Place {
  return () => {
    const owner = place();
    owner[part] ??= {};
    owner[part][key] ??= {};
    return owner[part][key];
  };
}

/** A deviation and all below it, each with the name of its field. */
export function allIn(deviation: Deviation, name = ""): [name: string, Deviation][] {
  const { fields = {}, branches = {}, items, values } = deviation;
  const unnamed = [...Object.values(branches), items, values].flatMap((one) => (one ? allIn(one) : []));
  return [[name, deviation], ...Object.entries(fields).flatMap(([key, field]) => allIn(field, key)), ...unnamed];
}
