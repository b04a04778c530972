import { isRecord } from "../../../platform/records.js";
import { type Code, join } from "../code/layout.js";
import { arrayOf, keyOf, objectOf } from "../code/syntax.js";
import { isLiteral } from "./scalars.js";
import { type ObjectShape, resolved, type Shape } from "./shape.js";
import { literalCode } from "./type-code.js";

/** Stands for a file in a sample. */
const file = Symbol("file");
const maxDepth = 40;

/**
 * Changes a document's sample as little as is needed for it to have a shape's type, since it must compile even where
 * the document contradicts itself. Undefined means that no value has the type.
 */
export function fitted(sample: unknown, shape: Shape): unknown {
  const value = new Fitter().fit(sample, shape, 0);
  return value !== undefined && fits(value, shape) ? value : undefined;
}

function fits(value: unknown, given: Shape): boolean {
  const shape = resolved(given);
  switch (shape.kind) {
    case "unknown":
    case "named":
      return value !== undefined;
    case "null":
      return value === null;
    case "integer":
      return Number.isSafeInteger(value);
    case "blob":
      return value === file;
    case "literals":
      return shape.values.some((allowed) => allowed === value);
    case "array":
      return Array.isArray(value) && value.every((item) => fits(item, shape.item));
    case "object":
      return isRecord(value) && fitsObject(value, shape);
    case "union":
      return shape.members.some((member) => fits(value, member));
    case "intersection":
      return shape.members.every((member) => fits(value, member));
    default:
      return typeof value === shape.kind;
  }
}

function fitsObject(value: Record<string, unknown>, { fields, rest }: ObjectShape): boolean {
  if (rest) return Object.values(value).every((field) => fits(field, rest));
  return fields.every(({ name, shape, required }) =>
    Object.hasOwn(value, name) ? fits(value[name], shape) : !required,
  );
}

class Fitter {
  /** The value that was made from nothing for each shape. It is undefined while it is being made. */
  readonly #made = new Map<Shape, unknown>();

  fit(value: unknown, given: Shape, depth: number): unknown {
    const shape = resolved(given);
    if (fits(value, shape)) return value;
    if (depth > maxDepth) return undefined;
    if (value !== undefined) return this.#mend(value, shape, depth + 1);
    if (!this.#made.has(shape)) this.#made.set(shape, undefined).set(shape, this.#mend(undefined, shape, depth + 1));
    return this.#made.get(shape);
  }

  #mend(value: unknown, shape: Shape, depth: number): unknown {
    switch (shape.kind) {
      case "null":
        return null;
      case "number":
      case "integer":
        return 1;
      case "bigint":
        return Number.isInteger(value) ? BigInt(Number(value)) : 1n;
      case "boolean":
        return true;
      case "blob":
        return file;
      case "literals":
        return shape.values[0];
      case "array": {
        const items = Array.isArray(value) ? value.map((item) => this.fit(item, shape.item, depth)) : [];
        return items.filter((item) => item !== undefined);
      }
      case "object":
        return this.#mendObject(isRecord(value) ? value : {}, shape, depth);
      case "union": {
        const isHuge = Number.isInteger(value) && !Number.isSafeInteger(value);
        if (isHuge && fits(1n, shape)) return BigInt(Number(value));
        return this.#firstOf(shape.members, value, depth);
      }
      case "intersection":
        return shape.members.reduce((mended, member) => this.fit(mended, member, depth), value);
      default:
        return isLiteral(value) ? String(value) : "text";
    }
  }

  #firstOf(members: readonly Shape[], value: unknown, depth: number): unknown {
    for (const member of members) {
      const mended = this.fit(value, member, depth);
      if (mended !== undefined) return mended;
    }
    return undefined;
  }

  #mendObject(value: Record<string, unknown>, { fields, rest }: ObjectShape, depth: number): unknown {
    const entries = new Map(Object.entries(value));
    const wanted = rest ? [...entries.keys()].map((name) => ({ name, shape: rest, required: false })) : fields;
    for (const { name, shape, required } of wanted) {
      if (!required && !entries.has(name)) continue;
      const mended = this.fit(entries.get(name), shape, depth);
      if (mended !== undefined) entries.set(name, mended);
      else if (required) return undefined;
      else entries.delete(name);
    }
    return Object.fromEntries(entries);
  }
}

export function sampleCode(value: unknown): Code {
  if (value === file) return 'new File(["sample"], "sample.txt")';
  if (Array.isArray(value)) return arrayOf(value.map(sampleCode));
  if (isRecord(value))
    return objectOf(Object.entries(value).map(([name, field]) => join(`${keyOf(name)}: `, sampleCode(field))));
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "string" || typeof value === "number" || typeof value === "boolean") return literalCode(value);
  return "null";
}
