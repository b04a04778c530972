import {
  dateTime,
  type Field,
  int64,
  isNullable,
  largeNumber,
  nothing,
  type ObjectType,
  type Type,
  unknown,
} from "./type.js";
import type { TypeTable } from "./type-table.js";

/** Fields that two schemas both have are merged this many levels down, which ends circles too. */
const maxDepth = 4;

/**
 * Makes one type of the parts of an `allOf`. Where it cannot say exactly what both parts allow, it takes one of them,
 * so the result never refuses a value that the document allows.
 */
export class Merger {
  constructor(
    private readonly table: TypeTable,
    /** Looks behind names. One that is still being read stays a name. */
    private readonly resolve: (type: Type) => Type,
  ) {}

  merge(first: Type, second: Type, depth = 0): Type {
    if (first === second || second === unknown) return first;
    if (first === unknown || depth > maxDepth) return second;
    const [a, b] = [this.#opened(first), this.#opened(second)];
    if (a.type === unknown) return second;
    if (b.type === unknown) return first;
    const merged = this.#mergeValues(a, b, depth);
    // Authors who mark one part as nullable mean the whole.
    const isNullAllowed = a.isNullable || b.isNullable;
    const same = [b, a].find((part) => part.type === merged);
    if (!same) return isNullAllowed ? this.table.nullable(merged) : merged;
    return isNullAllowed && !same.isNullable ? this.table.nullable(same.given) : same.given;
  }

  /** The object behind a type, with other fields in place of its own or after them. */
  extend(type: Type, fields: readonly Field[]): Type {
    const part = this.#opened(type);
    if (part.type.kind !== "object") return type;
    const byName = new Map([...part.type.fields, ...fields].map((field) => [field.name, field]));
    return this.table.object({ fields: [...byName.values()], bases: basesOf(part.type, part.isNamed) });
  }

  #opened(given: Type): Part {
    const written = this.table.withoutNull(given);
    const body = this.resolve(written);
    const type = this.resolve(this.table.withoutNull(body));
    return { given, written, type, isNullable: isNullable(given) || isNullable(body), isNamed: written !== type };
  }

  #mergeValues(first: Part, second: Part, depth: number): Type {
    const [a, b] = [first.type, second.type];
    if (a === b || saysOnlyItsType(b, a) || b === nothing) return a;
    if (saysOnlyItsType(a, b) || a === nothing) return b;
    if (a.kind === "object" && b.kind === "object") return this.#mergeObjects(a, b, first, second, depth);
    if (a.kind === "array" && b.kind === "array") return this.table.array(this.merge(a.item, b.item, depth + 1));
    if (a.kind === "literals" && b.kind === "literals") {
      const allowed = new Set(a.values);
      const shared = b.values.filter((value) => allowed.has(value));
      return shared.length ? this.table.literals(shared) : b;
    }
    if (mayBeObject(a) && mayBeObject(b) && !depth) return this.table.intersection([first.written, second.written]);
    return precisionOf(first) > precisionOf(second) ? a : b;
  }

  #mergeObjects(a: ObjectType, b: ObjectType, first: Part, second: Part, depth: number): Type {
    if (b.bases?.includes(a)) return b;
    if (a.bases?.includes(b)) return a;
    const fields = new Map(a.fields.map((field) => [field.name, field]));
    for (const field of b.fields) {
      const earlier = fields.get(field.name);
      fields.set(field.name, earlier ? this.#mergeFields(earlier, field, depth) : field);
    }
    const hidden = [...new Set([...(a.hidden ?? []), ...(b.hidden ?? [])])];
    for (const name of hidden) fields.delete(name);
    const bases = [...new Set([...basesOf(a, first.isNamed), ...basesOf(b, second.isNamed)])];
    const rest = fields.size ? undefined : (b.rest ?? a.rest);
    return this.table.object({ fields: [...fields.values()], rest, bases, hidden });
  }

  #mergeFields(a: Field, b: Field, depth: number): Field {
    return {
      name: a.name,
      type: this.merge(a.type, b.type, depth + 1),
      required: a.required || b.required,
      description: b.description ?? a.description,
      deprecated: a.deprecated || b.deprecated,
      default: b.default ?? a.default,
      isBinary: a.isBinary || b.isBinary,
    };
  }
}

interface Part {
  readonly given: Type;
  /** Without `null`. */
  readonly written: Type;
  /** Without `null` and names. */
  readonly type: Type;
  readonly isNullable: boolean;
  readonly isNamed: boolean;
}

function basesOf(type: ObjectType, isNamed: boolean): readonly ObjectType[] {
  return isNamed && type.fields.length && !type.rest ? [type] : (type.bases ?? []);
}

/** Whether it is a bare `type: object` or `type: array` beside a type that says more. */
function saysOnlyItsType(type: Type, other: Type): boolean {
  if (type.kind === "array") return type.item === unknown && other.kind !== "object";
  return type.kind === "object" && !type.fields.length && !type.rest && !type.hidden?.length;
}

function mayBeObject(type: Type): boolean {
  if (type.kind === "union") return type.members.some(mayBeObject);
  return type.kind === "object" || type.kind === "intersection" || type.kind === "named";
}

function precisionOf({ type, written }: Part): number {
  if (type.kind === "literals") return 3;
  if (written === int64 || written === largeNumber || written === dateTime) return 2;
  return type.kind === "union" || type.kind === "integer" ? 1 : 0;
}
