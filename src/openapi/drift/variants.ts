import type { JsonType, SchemaNode } from "../document/model.js";
import { samplers, typesOf } from "../document/sampler.js";
import { boundOf } from "../document/scalar-samples.js";
import { allowsNull, type Shape, shapesWithHeirs } from "../document/shape.js";
import { brokenRule } from "../document/validate.js";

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
  if (allowsNull(schema)) all.push({ value: null });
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

/** Bounds are tried only where the document states them: an SDK may well take an id to be positive. */
function otherScalars(shape: Shape, type: JsonType, usual: unknown): unknown[] {
  if (type === "boolean") return [true, false];
  if (type === "string") return otherTexts(shape);
  const ends = [boundOf(shape, "minimum"), boundOf(shape, "maximum")].filter(Number.isSafeInteger);
  const isWide = shape.format === "int64" || shape.format === "uint64";
  if (type === "integer") return isWide ? [...ends, 2n ** 53n + 1n] : ends;
  return shape.format?.includes("int") ? ends : [...ends, Number(usual) + 0.5, Number(usual) - 0.5];
}

function otherTexts(shape: Shape): string[] {
  if (shape.format === "date-time") return ["2024-01-15T09:30:00.123+02:00"];
  if (shape.format) return [];
  const lengths = [boundOf(shape, "minLength"), boundOf(shape, "maxLength")];
  return [
    "string",
    ...lengths.flatMap((length) => (length !== undefined && length >= 0 && length <= 1024 ? "a".repeat(length) : [])),
  ];
}
