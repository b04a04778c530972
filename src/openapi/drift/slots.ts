import { isRecord } from "../../platform/records.js";
import { stringifyWithBigInts } from "../../serializers/json/json-bigint.js";
import { type FlatSchema, fieldSchema, flatten, itemSchema, travels } from "../document/schema/flat-schema.js";
import type { SchemaNode } from "../document/schema/node.js";
import { fieldNames } from "../document/schema/sampler.js";
import { boundOf } from "../document/schema/scalar-samples.js";
import { tagsOf } from "../document/schema/tags.js";
import { brokenRule, isValid } from "../document/schema/validate.js";
import { type Variant, variantsOf } from "./variants.js";

/** A field of an object or an item of a list, with the values that it may take. */
export interface Slot {
  readonly key: string | number;
  readonly schema: SchemaNode;
  readonly variants: readonly Variant[];
}

export type Change = readonly [key: Slot["key"], value: unknown];

const fieldSlots = new WeakMap<FlatSchema, readonly Slot[]>();

export function slotsOf(container: unknown, flat: FlatSchema): readonly Slot[] {
  if (Array.isArray(container)) {
    // A tuple is taken to end with its last item, unless the document describes more.
    const count = flat.items ? flat.prefixItems.length + 1 : Math.max(flat.prefixItems.length, 1);
    const keys = Array.from({ length: Math.min(count, container.length + 1) }, (_, index) => index);
    return keys.map((key) => ({ key, schema: itemSchema(flat, key), variants: variantsOf(itemSchema(flat, key)) }));
  }
  const slots = fieldSlots.get(flat) ?? slotsOfObject(flat);
  fieldSlots.set(flat, slots);
  return slots;
}

function slotsOfObject(flat: FlatSchema): Slot[] {
  const tags = tagsOf(flat);
  const listedNames = nameSchemasOf(flat).flatMap(({ values = [] }) => values.map(String));
  const entryNames = [...fieldNames(flat, 1).filter((name) => name !== "key" || takesAnyName(flat)), ...listedNames];
  return [...new Set([...flat.properties.keys(), ...flat.required, ...entryNames])].flatMap((key) => {
    const schema = fieldSchema(flat, key);
    if (!schema || !travels(schema, "response")) return [];
    const rules = outerRulesFor(key, flat);
    // Another tag would make the object another branch.
    const variants: readonly Variant[] = tags.get(key)?.map((value) => ({ value })) ?? variantsOf(schema);
    return {
      key,
      schema,
      variants: variants.filter(({ value }) => rules.every((rule) => isValid(value, rule, "response"))),
    };
  });
}

/** To a union or a parent, the fields of a branch are further entries, which its `additionalProperties` applies to. */
function outerRulesFor(key: string, { choices }: FlatSchema): SchemaNode[] {
  return choices.flatMap(({ union }) => {
    const isBare = union.oneOf.length + union.anyOf.length === 0;
    const { properties, additionalProperties } = (isBare && flatten(union)[0]) || union;
    return typeof additionalProperties === "object" && !properties.has(key) ? additionalProperties : [];
  });
}

/** Whether the document says that an object has entries of any name, or names no field at all. */
function takesAnyName(flat: FlatSchema): boolean {
  const { parts, properties, required, additionalProperties } = flat;
  if (nameSchemasOf(flat).some(({ format }) => format)) return false;
  if (additionalProperties !== undefined) return additionalProperties !== false;
  if (parts.some((part) => part.additionalProperties === true)) return true;
  return properties.size + required.size === 0 && parts.every((part) => part.patternProperties.size === 0);
}

function nameSchemasOf({ parts }: FlatSchema): FlatSchema[] {
  return parts.flatMap(({ conditions }) => conditions.get("propertyNames") ?? []).flatMap(flatten);
}

const maxListText = 50_000;

/** One item, repeated to the list's `maxItems`. Undefined where that is huge or not allowed. */
export function longestOf(list: unknown, flat: FlatSchema): unknown[] | undefined {
  const length = boundOf(flat, "maxItems");
  if (!Array.isArray(list) || length === undefined || length <= list.length || flat.prefixItems.length > 0)
    return undefined;
  const item = list[0] ?? variantsOf(itemSchema(flat, 0))[0]?.value;
  if (item === undefined || length * String(stringifyWithBigInts(item)).length > maxListText) return undefined;
  const longest = Array.from({ length }, () => item);
  return isAllowed(longest, flat) ? longest : undefined;
}

/** A copy of an object or a list. A field that is set to undefined is left out when the body is written. */
export function changed(container: unknown, changes: readonly Change[]): unknown {
  if (Array.isArray(container)) return Object.assign([...container], Object.fromEntries(changes));
  return { ...(isRecord(container) ? container : {}), ...Object.fromEntries(changes) };
}

/** Whether an object or a list whose slots are each valid is valid as a whole. */
export function isAllowed(container: unknown, flat: FlatSchema): boolean {
  // Branches that only list required fields are there to say "either this field or that one".
  const rivals = flat.choices.flatMap(({ union, branch }) =>
    union.oneOf.filter((other) => other !== branch && other.required.size > 0 && other.properties.size === 0),
  );
  return !brokenRule(container, flat, "response") && !rivals.some((rival) => isValid(container, rival, "response"));
}

export function valueAt(container: unknown, key: PropertyKey): unknown {
  const isContainer = Array.isArray(container) || isRecord(container);
  return isContainer && Object.hasOwn(container, key) ? Reflect.get(container, key) : undefined;
}
