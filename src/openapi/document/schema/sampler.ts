import { isObject } from "../../../platform/kinds.js";
import { maxNesting } from "../source/limits.js";
import { allowsNull, type FlatSchema, fieldSchema, flatten, itemSchema, travels } from "./flat-schema.js";
import type { Direction, JsonType, SchemaNode } from "./node.js";
import { textsLike } from "./patterns.js";
import { boundOf, scalarCandidates } from "./scalar-samples.js";
import { flattenWithSubtypes, sampleTagsOf } from "./tags.js";
import { brokenRule, isValid } from "./validate.js";

/** How much more than the least a sample holds. */
interface Fullness {
  /** For how many levels a list has an item, and a nullable object is an object. */
  readonly items: number;
  /** For how many levels an object has its optional fields. */
  readonly fields: number;
}

const least: Fullness = { items: 0, fields: 0 };

/** A sample with more values than this counts as none. */
const maxSize = 100_000;

/** In a response, it stands for a text whose pattern no sample meets, so that the rest can still be tried. */
export const standInText = "stand-in for an unmatched pattern";

/** Makes values that a schema allows. Undefined means that it found none. Samples share parts, so change none. */
class Sampler {
  readonly #direction: Direction;
  readonly #found = new WeakMap<SchemaNode, Map<string, unknown>>();
  readonly #flats = new WeakMap<object, FlatSchema>();
  readonly #open = new Set<SchemaNode>();
  /** Those whose sample matches two branches of a `oneOf`. */
  readonly #ambiguous = new WeakSet<SchemaNode>();
  #failed = new Set<SchemaNode>();
  #successes = 0;

  constructor(direction: Direction) {
    this.#direction = direction;
  }

  sample(schema: SchemaNode, fullness = least): unknown {
    if (this.#open.size > 0) return this.#attempt(schema, fullness);
    // In a cycle, a schema fails for want of one that is still being made. Each round mends some of those.
    for (;;) {
      const before = this.#successes;
      const sample = this.#attempt(schema, fullness);
      this.#failed = new Set();
      if (sample !== undefined || this.#successes === before) return sample;
    }
  }

  /** A sample of one flat schema and type. */
  sampleAs(flat: FlatSchema, type: JsonType, fullness = least): unknown {
    for (const candidate of this.#candidates(flat, type, fullness)) {
      const fits = candidate !== undefined && sizeOf(candidate) <= maxSize;
      if (!fits || brokenRule(candidate, flat, this.#direction)) continue;
      if (isObject(candidate) && !flat.values) this.#flats.set(candidate, flat);
      return candidate;
    }
    return this.#direction === "response" && type === "string" && !flat.values ? standInText : undefined;
  }

  /** The flat schema that an object or a list was made as. */
  flatOf(sample: object): FlatSchema | undefined {
    return this.#flats.get(sample);
  }

  #attempt(schema: SchemaNode, fullness: Fullness): unknown {
    const key = `${fullness.items} ${fullness.fields}`;
    const found = this.#found.get(schema) ?? new Map<string, unknown>();
    if (found.has(key)) return found.get(key);
    if (this.#open.has(schema) || this.#failed.has(schema) || this.#open.size > maxNesting) {
      return allowsNull(schema) ? null : found.get("0 0");
    }
    this.#open.add(schema);
    const sample = this.#choose(schema, fullness);
    this.#open.delete(schema);
    if (sample === undefined) {
      this.#failed.add(schema);
    } else {
      this.#found.set(schema, found.set(key, sample));
      this.#successes++;
    }
    return sample;
  }

  #choose(schema: SchemaNode, fullness: Fullness): unknown {
    const flats = this.#direction === "response" ? flattenWithSubtypes(schema) : flatten(schema);
    const holdsOthers = flats.every(({ types }) => types?.every((type) => type === "object"));
    if (holdsOthers && fullness.items + fullness.fields === 0 && this.#open.size > 1 && allowsNull(schema)) return null;
    let ambiguous: unknown;
    // Optional fields may be all that tells the branches of a `oneOf` apart.
    for (const tried of [fullness, { ...fullness, fields: fullness.fields > 0 ? 0 : 1 }]) {
      for (const flat of flats) {
        for (const type of typesOf(flat)) {
          const sample = this.sampleAs(flat, type, tried);
          if (sample !== undefined && !this.#isAmbiguous(sample, flat)) return sample;
          ambiguous ??= sample;
        }
      }
      if (ambiguous === undefined) break;
    }
    if (ambiguous !== undefined) this.#ambiguous.add(schema);
    return ambiguous ?? (allowsNull(schema) ? null : undefined);
  }

  /** Servers reject a request that matches two branches of a `oneOf`. */
  #isAmbiguous(sample: unknown, { choices }: FlatSchema): boolean {
    if (this.#direction === "response") return false;
    return choices.some(
      ({ union, branch }) =>
        union.oneOf.includes(branch) &&
        union.oneOf.toSpliced(union.oneOf.indexOf(branch), 1).some((other) => isValid(sample, other, "request")),
    );
  }

  *#candidates(flat: FlatSchema, type: JsonType, fullness: Fullness): Generator<unknown> {
    if (flat.values) {
      yield* flat.values.filter((value) => value !== "");
      yield* flat.values;
    } else if (type === "object") {
      yield this.#object(flat, fullness);
      yield this.#object(flat, fullness.fields > 0 ? least : { ...fullness, fields: 1 });
    } else if (type === "array") {
      const length = boundOf(flat, "minItems") ?? 0;
      // Only with two items does a query show how it joins them.
      if (fullness.fields > 0 && this.#open.size <= 1 && length < 2 && holdsScalars(flat))
        yield this.#array(flat, 2, fullness);
      if (fullness.items + fullness.fields > 0)
        yield this.#array(flat, Math.max(length, 1, flat.prefixItems.length), fullness);
      yield this.#array(flat, Math.max(length, flat.prefixItems.length), fullness);
      yield this.#array(flat, length, fullness);
    } else {
      yield* scalarCandidates(flat, type);
    }
  }

  #object(flat: FlatSchema, fullness: Fullness): object | undefined {
    const fields = new Map<string, unknown>();
    const tags = sampleTagsOf(flat);
    const add = (name: string): boolean => {
      const schema = fieldSchema(flat, name);
      if (!schema || !travels(schema, this.#direction)) return true;
      const tag = tags.get(name)?.[0];
      const value = tag ?? this.sample(schema, below(fullness));
      if (value !== undefined) fields.set(name, value);
      return value !== undefined;
    };
    for (const name of new Set([...flat.properties.keys(), ...flat.required])) {
      const isRequired = flat.required.has(name);
      if ((isRequired || tags.has(name) || fullness.fields > 0) && !add(name) && isRequired) return undefined;
      if (!isRequired && !tags.has(name) && this.#mayBeRejected(flat, name)) fields.delete(name);
    }
    const wanted = Math.min(boundOf(flat, "minProperties") ?? 0, maxSize);
    for (const name of wanted > fields.size ? fieldNames(flat, wanted) : []) {
      if (fields.size < wanted && !fields.has(name)) add(name);
    }
    return Object.fromEntries(fields);
  }

  /** For an optional field of a request, which a server that reads its document to the letter would not take. */
  #mayBeRejected({ parts, properties }: FlatSchema, name: string): boolean {
    const field = properties.get(name);
    if (this.#direction === "response" || !field) return false;
    const isForbidden = parts.some((part) => part.additionalProperties === false && !part.properties.has(name));
    return (
      isForbidden ||
      [field, ...flatten(field).flatMap(({ items }) => items ?? [])].some((one) => this.#ambiguous.has(one))
    );
  }

  #array(flat: FlatSchema, length: number, fullness: Fullness): unknown[] | undefined {
    if (length > maxSize) return undefined;
    const contained = flat.parts.map(({ conditions }) => conditions.get("contains")).find(Boolean);
    const items = Array.from({ length }, (_, index) => this.sample(itemSchema(flat, index), below(fullness)));
    if (contained) items[0] = this.sample(contained, below(fullness));
    if (items.includes(undefined)) return undefined;
    const mustDiffer = length > 1 && flat.parts.some(({ bounds }) => bounds.uniqueItems);
    return mustDiffer && flat.items ? this.#distinct(flat.items, length) : items;
  }

  #distinct(schema: SchemaNode, count: number): unknown[] {
    const samples = flatten(schema).flatMap((flat) =>
      typesOf(flat).flatMap((type) =>
        type === "object" && !flat.values
          ? this.#differingObjects(flat, count)
          : [...this.#candidates(flat, type, least)],
      ),
    );
    const valid = samples.filter((sample) => sample !== undefined && isValid(sample, schema, this.#direction));
    return [...new Map(valid.map((sample) => [JSON.stringify(sample), sample])).values()].slice(0, count);
  }

  #differingObjects(flat: FlatSchema, count: number): unknown[] {
    const base = this.#object(flat, least);
    const plainFields = [...flat.properties].filter(([, field]) =>
      flatten(field).every(({ properties }) => properties.size === 0),
    );
    return plainFields.flatMap(([name, field]) =>
      this.#distinct(field, count).map((value) => ({ ...base, [name]: value })),
    );
  }
}

/** The types to make samples of. A flat schema that states none gets the one that its keywords suggest. */
export function typesOf(flat: FlatSchema): readonly JsonType[] {
  if (flat.types) return flat.types;
  if (flat.required.size > 0 || flat.additionalProperties !== undefined) return ["object"];
  return boundOf(flat, "minimum") === undefined ? ["string"] : ["number"];
}

/** Names for fields that an object may have: its own first. */
export function fieldNames(flat: FlatSchema, count: number): string[] {
  const patterns = flat.parts.flatMap((part) => [...part.patternProperties.keys()]);
  const nameRules = flat.parts.flatMap(({ conditions }) => conditions.get("propertyNames") ?? []);
  return [
    ...flat.properties.keys(),
    ...nameRules.map((rule) => String(samplers.request.sample(rule))),
    ...patterns.flatMap((pattern) => [...textsLike(pattern, 1)].filter(Boolean).slice(0, count)),
    ...Array.from({ length: count }, (_, index) => (index === 0 ? "key" : `key${index + 1}`)),
  ];
}

function holdsScalars({ items, prefixItems }: FlatSchema): boolean {
  const isScalar = (flat: FlatSchema): boolean => typesOf(flat).every((type) => type !== "object" && type !== "array");
  return prefixItems.length === 0 && items !== undefined && flatten(items).every(isScalar);
}

function below({ items, fields }: Fullness): Fullness {
  return { items: Math.max(items - 1, 0), fields: Math.max(fields - 1, 0) };
}

const sizes = new WeakMap<object, number>();

export function sizeOf(value: unknown): number {
  if (!isObject(value)) return 1;
  const size = sizes.get(value) ?? Object.values(value).reduce((sum: number, part) => sum + sizeOf(part), 1);
  sizes.set(value, size);
  return size;
}

/** Shared, so that each sample is made once. */
export const samplers: Readonly<Record<Direction, Sampler>> = {
  request: new Sampler("request"),
  response: new Sampler("response"),
};
