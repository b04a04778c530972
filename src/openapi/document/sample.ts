import type { Direction, SchemaNode } from "./model.js";
import { fieldNames, samplers, typesOf } from "./sampler.js";
import { scalarCandidates } from "./scalar-samples.js";
import { fieldSchema, itemSchema, shapesOf, travels } from "./shape.js";
import { isValid } from "./validate.js";

/** False for a schema that contradicts itself, requires itself, or has a pattern that no sample was found for. */
export function hasSample(schema: SchemaNode, direction: Direction): boolean {
  return samplers[direction].sample(schema) !== undefined;
}

/**
 * A valid value with the required fields, or the nearest thing where {@link hasSample} is false. With `filled`, an
 * object that needs no field gets one.
 */
export function sampleOf(schema: SchemaNode, direction: Direction, { filled = false } = {}): unknown {
  const sample = samplers[direction].sample(schema, { items: 4, fields: 0 });
  if (sample === undefined) return nearestOf(schema, direction, []);
  const [shape] = shapesOf(schema);
  if (!filled || !shape || JSON.stringify(sample) !== "{}") return sample;
  const withOneField = fieldNames(shape, 1).flatMap((name) => {
    const field = fieldSchema(shape, name);
    return field && travels(field, direction) ? { [name]: sampleOf(field, direction) } : [];
  });
  return withOneField.find((candidate) => isValid(candidate, schema, direction)) ?? sample;
}

/** A value of the right types, whatever the bounds say. */
function nearestOf(schema: SchemaNode, direction: Direction, around: readonly SchemaNode[]): unknown {
  const [shape] = shapesOf(schema);
  if (!shape) return null;
  const [type = "string"] = typesOf(shape);
  const inner = (part: SchemaNode): unknown =>
    hasSample(part, direction) ? sampleOf(part, direction) : nearestOf(part, direction, [...around, schema]);
  const isEnd = around.includes(schema) || around.length > 4;
  if (shape.values) return shape.values[0];
  if (type === "array") return isEnd ? [] : [inner(itemSchema(shape, 0))];
  if (type !== "object") return scalarCandidates(shape, type).next().value ?? 1;
  const fields = [...(isEnd ? [] : shape.required)].flatMap((name) => {
    const field = fieldSchema(shape, name);
    return field && travels(field, direction) ? [[name, inner(field)]] : [];
  });
  return Object.fromEntries(fields);
}
