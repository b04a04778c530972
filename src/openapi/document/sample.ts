import { isObject } from "../../platform/kinds.js";
import { type FlatSchema, fieldSchema, flatten, flattenAll, itemSchema, travels } from "./schema/flat-schema.js";
import type { Direction, SchemaNode } from "./schema/node.js";
import { fieldNames, samplers, sizeOf, typesOf } from "./schema/sampler.js";
import { scalarCandidates } from "./schema/scalar-samples.js";
import { isValid } from "./schema/validate.js";

/** How many levels of a sample are filled, which ends cycles. */
const maxFilledDepth = 4;
/** How many values a full sample may have before its lower levels go without their optional fields. */
const maxFullSize = 200;

/** False for a schema that contradicts itself, requires itself, or has a pattern that no sample was found for. */
export function hasSample(schema: SchemaNode, direction: Direction): boolean {
  return samplers[direction].sample(schema) !== undefined;
}

export interface SampleOptions {
  /** An object that needs no field gets one, at any level: a query or a form has no way to write an empty one. */
  readonly filled?: boolean | undefined;
  /** Objects have their optional fields too, as far down as the sample stays small. */
  readonly full?: boolean | undefined;
}

/** A valid value with the required fields, or the nearest thing where {@link hasSample} is false. */
export function sampleOf(schema: SchemaNode, direction: Direction, { filled, full }: SampleOptions = {}): unknown {
  // A form cannot write an empty list, so the lists below an optional field need items too.
  const withFields = (fields: number): unknown => samplers[direction].sample(schema, { items: 4 + fields, fields });
  let sample = withFields(0);
  if (sample === undefined) return nearestOf(schema, direction, []);
  for (let levels = 1; full && levels <= maxFilledDepth; levels++) {
    const fuller = withFields(levels);
    if (fuller === undefined || (levels > 1 && sizeOf(fuller) > maxFullSize)) break;
    sample = fuller;
  }
  return filled ? filledIn(sample, schema, direction, 0) : sample;
}

/** Each valid text or number that the sampler can think of, for when the first will not do. */
export function scalarSamplesOf(schema: SchemaNode, direction: Direction): unknown[] {
  const candidates = flatten(schema).flatMap((flat) => {
    const types = typesOf(flat).filter((type) => type !== "object" && type !== "array");
    return flat.values ?? types.flatMap((type) => [...scalarCandidates(flat, type)]);
  });
  return candidates.filter((value) => value !== "" && isValid(value, schema, direction));
}

function filledIn(sample: unknown, schema: SchemaNode, direction: Direction, depth: number): unknown {
  if (!isObject(sample) || depth > maxFilledDepth) return sample;
  const flat = samplers[direction].flatOf(sample);
  if (!flat) return sample;
  for (const candidate of fullerThan(sample, flat, direction, depth)) {
    if (!isEmpty(candidate) && isValid(candidate, schema, direction)) return candidate;
  }
  return sample;
}

function* fullerThan(sample: object, flat: FlatSchema, direction: Direction, depth: number): Generator<unknown> {
  const fill = (value: unknown, schema: SchemaNode | false): unknown =>
    schema ? filledIn(value, schema, direction, depth + 1) : value;
  if (Array.isArray(sample)) {
    yield sample.map((item, index) => fill(item, itemSchema(flat, index)));
    return;
  }
  const fields = Object.fromEntries(
    Object.entries(sample).map(([name, value]) => [name, fill(value, fieldSchema(flat, name))]),
  );
  yield fields;
  for (const name of fieldNames(flat, 1)) {
    const field = fieldSchema(flat, name);
    if (field && travels(field, direction)) yield { ...fields, [name]: fill(sampleOf(field, direction), field) };
  }
}

/** Whether a query or a form would show nothing of the value. */
function isEmpty(value: unknown): boolean {
  return isObject(value) ? Object.values(value).every(isEmpty) : value === null;
}

/** A value of the right types, whatever the bounds say. */
function nearestOf(schema: SchemaNode, direction: Direction, around: readonly SchemaNode[]): unknown {
  const [flat] = [...flatten(schema), ...flattenAll(schema)];
  if (!flat) return null;
  const [type = "string"] = typesOf(flat);
  const inner = (part: SchemaNode): unknown =>
    hasSample(part, direction) ? sampleOf(part, direction) : nearestOf(part, direction, [...around, schema]);
  const isEnd = around.includes(schema) || around.length > 4;
  if (flat.values) return flat.values[0];
  if (type === "array") return isEnd ? [] : [inner(itemSchema(flat, 0))];
  if (type !== "object") return scalarCandidates(flat, type).next().value ?? 1;
  const fields = [...(isEnd ? [] : flat.required)].flatMap((name) => {
    const field = fieldSchema(flat, name);
    return field && travels(field, direction) ? [[name, inner(field)]] : [];
  });
  return Object.fromEntries(fields);
}
