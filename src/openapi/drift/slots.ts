import { isRecord } from "../../platform/records.js";
import type { SchemaNode } from "../document/model.js";
import { fieldNames } from "../document/sampler.js";
import { fieldSchema, itemSchema, type Shape, tagsOf, travels } from "../document/shape.js";
import { brokenRule, isValid } from "../document/validate.js";
import { type Variant, variantsOf } from "./variants.js";

/** A field of an object or an item of a list, with the values that it may take. */
export interface Slot {
  readonly key: string | number;
  readonly variants: readonly Variant[];
}

export type Change = readonly [key: Slot["key"], value: unknown];

const fieldSlots = new WeakMap<Shape, readonly Slot[]>();

export function slotsOf(container: unknown, shape: Shape): readonly Slot[] {
  if (Array.isArray(container)) {
    const count = shape.prefixItems.length + (shape.items ? 1 : 0);
    const keys = Array.from({ length: Math.min(count, container.length + 1) }, (_, index) => index);
    return keys.map((key) => ({ key, variants: variantsOf(itemSchema(shape, key)) }));
  }
  const slots = fieldSlots.get(shape) ?? slotsOfObject(shape);
  fieldSlots.set(shape, slots);
  return slots;
}

function slotsOfObject(shape: Shape): Slot[] {
  const tags = tagsOf(shape);
  const hasEntries = typeof shape.additionalProperties === "object";
  const entryNames = fieldNames(shape, 1).filter((name) => hasEntries || name !== "key");
  return [...new Set([...shape.properties.keys(), ...shape.required, ...entryNames])].flatMap((key) => {
    const schema = fieldSchema(shape, key);
    return schema && travels(schema, "response") ? { key, variants: fieldVariants(schema, tags.get(key)) } : [];
  });
}

/** Another value in a discriminator would make the object another branch. */
function fieldVariants(schema: SchemaNode, tags: readonly string[] = []): readonly Variant[] {
  const fitting = tags.filter((tag) => isValid(tag, schema, "response"));
  return fitting.length > 0 ? fitting.map((value) => ({ value })) : variantsOf(schema);
}

/** A copy of an object or a list. A field that is set to undefined is left out when the body is written. */
export function changed(container: unknown, changes: readonly Change[]): unknown {
  if (Array.isArray(container)) return Object.assign([...container], Object.fromEntries(changes));
  return { ...(isRecord(container) ? container : {}), ...Object.fromEntries(changes) };
}

/** Whether an object or a list whose slots are each valid is valid as a whole. */
export function isAllowed(container: unknown, shape: Shape): boolean {
  // Branches that only list required fields are there to say "either this field or that one".
  const rivals = shape.choices.flatMap(({ union, branch }) =>
    union.oneOf.filter((other) => other !== branch && other.required.size > 0 && other.properties.size === 0),
  );
  return !brokenRule(container, shape, "response") && !rivals.some((rival) => isValid(container, rival, "response"));
}

export function valueAt(container: unknown, key: PropertyKey): unknown {
  const isContainer = Array.isArray(container) || isRecord(container);
  return isContainer && Object.hasOwn(container, key) ? Reflect.get(container, key) : undefined;
}
