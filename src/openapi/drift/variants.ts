import { hasSample } from "../document/sample.js";
import type { FlatSchema } from "../document/schema/flat-schema.js";
import type { SchemaNode } from "../document/schema/node.js";
import { samplers, typesOf } from "../document/schema/sampler.js";
import { flattenWithSubtypes } from "../document/schema/tags.js";
import { brokenRule, isValid } from "../document/schema/validate.js";
import { otherScalars } from "./scalar-variants.js";

/** One of the values that a schema allows. */
export interface Variant {
  readonly value: unknown;
  /** Set for an object or a list, whose own fields or items can be varied in turn. */
  readonly flat?: FlatSchema;
}

const maxCycle = 32;
const anyJson: readonly Variant[] = ["text", 1.5, true, {}, []].map((value) => ({ value }));
const variantsBySchema = new WeakMap<SchemaNode, readonly Variant[]>();
const unsampledBySchema = new WeakMap<SchemaNode, readonly FlatSchema[]>();

/** A value of each kind that a reader of the schema must be ready for. Objects and lists hold the least they can. */
export function variantsOf(schema: SchemaNode): readonly Variant[] {
  const known = variantsBySchema.get(schema);
  if (known) return known;
  const byFlat = flattenWithSubtypes(schema).map((flat) => ({ flat, variants: variantsOfFlat(flat) }));
  unsampledBySchema.set(
    schema,
    byFlat.flatMap(({ flat, variants }) => (variants.length > 0 || isEndless(flat) ? [] : flat)),
  );
  const all = byFlat.flatMap(({ variants }) => variants);
  if (isValid(null, schema, "response")) all.push({ value: null });
  const variants = [...new Map(all.map((variant) => [variant.value, variant])).values()];
  variantsBySchema.set(schema, variants);
  return variants;
}

/** The flat schemas for which no value was found, though there may be one. */
export function unsampledOf(schema: SchemaNode): readonly FlatSchema[] {
  variantsOf(schema);
  return unsampledBySchema.get(schema) ?? [];
}

/** No finite value satisfies an object that requires itself, so there is none to miss. */
function isEndless(flat: FlatSchema, around: readonly FlatSchema[] = []): boolean {
  if (around.includes(flat)) return true;
  const isStuck = (field: SchemaNode): boolean => around.length < maxCycle && !hasSample(field, "response");
  const field = [...flat.required].flatMap((name) => flat.properties.get(name) ?? []).find(isStuck);
  const [inner] = field ? flattenWithSubtypes(field) : [];
  return inner !== undefined && isEndless(inner, [...around, flat]);
}

function variantsOfFlat(flat: FlatSchema): readonly Variant[] {
  const isAllowed = ({ value }: Variant): boolean => !brokenRule(value, flat, "response");
  if (flat.values) return flat.values.map((value) => ({ value })).filter(isAllowed);
  if (saysNothing(flat)) return anyJson.filter(isAllowed);
  return typesOf(flat).flatMap((type): Variant[] => {
    const value = samplers.response.sampleAs(flat, type);
    if (value === undefined) return [];
    if (type === "object" || type === "array") return [{ value, flat }];
    return [
      { value },
      ...otherScalars(flat, type, value)
        .map((other) => ({ value: other }))
        .filter(isAllowed),
    ];
  });
}

function saysNothing({ types, format, required, additionalProperties, parts }: FlatSchema): boolean {
  const hasBounds = parts.some(({ bounds }) => Object.keys(bounds).length > 0);
  return !types && !format && required.size === 0 && additionalProperties === undefined && !hasBounds;
}
