import type { SchemaNode } from "../document/model.js";
import { samplers, typesOf } from "../document/sampler.js";
import { type Shape, shapesWithHeirs } from "../document/shape.js";
import { brokenRule, isValid } from "../document/validate.js";
import { otherScalars } from "./scalar-variants.js";

/** One of the values that a schema allows. */
export interface Variant {
  readonly value: unknown;
  /** Set for an object or a list, whose own fields or items can be varied in turn. */
  readonly shape?: Shape;
}

const anyJson: readonly Variant[] = ["text", 1.5, true, {}, []].map((value) => ({ value }));
const variantsBySchema = new WeakMap<SchemaNode, readonly Variant[]>();

/** A value of each kind that a reader of the schema must be ready for. Objects and lists hold the least they can. */
export function variantsOf(schema: SchemaNode): readonly Variant[] {
  const known = variantsBySchema.get(schema);
  if (known) return known;
  const all = shapesWithHeirs(schema).flatMap(variantsOfShape);
  if (isValid(null, schema, "response")) all.push({ value: null });
  const variants = [...new Map(all.map((variant) => [variant.value, variant])).values()];
  variantsBySchema.set(schema, variants);
  return variants;
}

function variantsOfShape(shape: Shape): readonly Variant[] {
  const isAllowed = ({ value }: Variant): boolean => !brokenRule(value, shape, "response");
  if (shape.values) return shape.values.map((value) => ({ value })).filter(isAllowed);
  if (saysNothing(shape)) return anyJson.filter(isAllowed);
  return typesOf(shape).flatMap((type): Variant[] => {
    const value = samplers.response.sampleAs(shape, type);
    if (value === undefined) return [];
    if (type === "object" || type === "array") return [{ value, shape }];
    return [
      { value },
      ...otherScalars(shape, type, value)
        .map((other) => ({ value: other }))
        .filter(isAllowed),
    ];
  });
}

function saysNothing({ types, format, required, additionalProperties, parts }: Shape): boolean {
  const hasBounds = parts.some(({ bounds }) => Object.keys(bounds).length > 0);
  return !types && !format && required.size === 0 && additionalProperties === undefined && !hasBounds;
}
