import { isRecord } from "../../../platform/records.js";
import { type Code, join } from "../code/layout.js";
import { arrayOf, keyOf, objectOf } from "../code/syntax.js";
import { literalCode } from "../print/type-code.js";
import { isLiteral } from "./scalars.js";
import { type ObjectType, resolved, type Type } from "./type.js";

/** Stands for a file in a sample. */
const file = Symbol("file");
const maxDepth = 40;

/**
 * Changes a document's sample as little as is needed for it to have a type's type, since it must compile even where
 * the document contradicts itself. Undefined means that no value has the type.
 */
export function fitted(sample: unknown, type: Type): unknown {
  const value = new Fitter().fit(sample, type, 0);
  return value !== undefined && fits(value, type) ? value : undefined;
}

function fits(value: unknown, given: Type): boolean {
  const type = resolved(given);
  switch (type.kind) {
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
      return type.values.some((allowed) => allowed === value);
    case "array":
      return Array.isArray(value) && value.every((item) => fits(item, type.item));
    case "object":
      return isRecord(value) && fitsObject(value, type);
    case "union":
      return type.members.some((member) => fits(value, member));
    case "intersection":
      return type.members.every((member) => fits(value, member));
    default:
      return typeof value === type.kind;
  }
}

function fitsObject(value: Record<string, unknown>, { fields, rest }: ObjectType): boolean {
  if (rest) return Object.values(value).every((field) => fits(field, rest));
  return fields.every(({ name, type, required }) => (Object.hasOwn(value, name) ? fits(value[name], type) : !required));
}

class Fitter {
  /** The value that was made from nothing for each type. It is undefined while it is being made. */
  readonly #made = new Map<Type, unknown>();

  fit(value: unknown, given: Type, depth: number): unknown {
    const type = resolved(given);
    if (fits(value, type)) return value;
    if (depth > maxDepth) return undefined;
    if (value !== undefined) return this.#mend(value, type, depth + 1);
    if (!this.#made.has(type)) this.#made.set(type, undefined).set(type, this.#mend(undefined, type, depth + 1));
    return this.#made.get(type);
  }

  #mend(value: unknown, type: Type, depth: number): unknown {
    switch (type.kind) {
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
        return type.values[0];
      case "array": {
        const items = Array.isArray(value) ? value.map((item) => this.fit(item, type.item, depth)) : [];
        return items.filter((item) => item !== undefined);
      }
      case "object":
        return this.#mendObject(isRecord(value) ? value : {}, type, depth);
      case "union": {
        const isHuge = Number.isInteger(value) && !Number.isSafeInteger(value);
        if (isHuge && fits(1n, type)) return BigInt(Number(value));
        return this.#firstOf(type.members, value, depth);
      }
      case "intersection":
        return type.members.reduce((mended, member) => this.fit(mended, member, depth), value);
      default:
        return isLiteral(value) ? String(value) : "text";
    }
  }

  #firstOf(members: readonly Type[], value: unknown, depth: number): unknown {
    for (const member of members) {
      const mended = this.fit(value, member, depth);
      if (mended !== undefined) return mended;
    }
    return undefined;
  }

  #mendObject(value: Record<string, unknown>, { fields, rest }: ObjectType, depth: number): unknown {
    const entries = new Map(Object.entries(value));
    const wanted = rest ? [...entries.keys()].map((name) => ({ name, type: rest, required: false })) : fields;
    for (const { name, type, required } of wanted) {
      if (!required && !entries.has(name)) continue;
      const mended = this.fit(entries.get(name), type, depth);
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
