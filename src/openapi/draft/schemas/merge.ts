import {
  dateTime,
  type Field,
  int64,
  isNullable,
  largeNumber,
  nothing,
  type ObjectShape,
  type Shape,
  unknown,
} from "./shape.js";
import type { ShapeTable } from "./shape-table.js";

/** Fields that two schemas both have are merged this many levels down, which ends circles too. */
const maxDepth = 4;

/**
 * Makes one shape of the parts of an `allOf`. Where it cannot say exactly what both parts allow, it takes one of them,
 * so the result never refuses a value that the document allows.
 */
export class Merger {
  constructor(
    private readonly table: ShapeTable,
    /** Looks behind names. One that is still being read stays a name. */
    private readonly resolve: (shape: Shape) => Shape,
  ) {}

  merge(first: Shape, second: Shape, depth = 0): Shape {
    if (first === second || second === unknown) return first;
    if (first === unknown || depth > maxDepth) return second;
    const [a, b] = [this.#opened(first), this.#opened(second)];
    if (a.shape === unknown) return second;
    if (b.shape === unknown) return first;
    const merged = this.#mergeValues(a, b, depth);
    // Authors who mark one part as nullable mean the whole.
    const isNullAllowed = a.isNullable || b.isNullable;
    const same = [b, a].find((part) => part.shape === merged);
    if (!same) return isNullAllowed ? this.table.nullable(merged) : merged;
    return isNullAllowed && !same.isNullable ? this.table.nullable(same.given) : same.given;
  }

  /** The object behind a shape, with other fields in place of its own or after them. */
  extend(shape: Shape, fields: readonly Field[]): Shape {
    const part = this.#opened(shape);
    if (part.shape.kind !== "object") return shape;
    const byName = new Map([...part.shape.fields, ...fields].map((field) => [field.name, field]));
    return this.table.object({ fields: [...byName.values()], bases: basesOf(part.shape, part.isNamed) });
  }

  #opened(given: Shape): Part {
    const written = this.table.withoutNull(given);
    const body = this.resolve(written);
    const shape = this.resolve(this.table.withoutNull(body));
    return { given, written, shape, isNullable: isNullable(given) || isNullable(body), isNamed: written !== shape };
  }

  #mergeValues(first: Part, second: Part, depth: number): Shape {
    const [a, b] = [first.shape, second.shape];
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

  #mergeObjects(a: ObjectShape, b: ObjectShape, first: Part, second: Part, depth: number): Shape {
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
      shape: this.merge(a.shape, b.shape, depth + 1),
      required: a.required || b.required,
      description: b.description ?? a.description,
      deprecated: a.deprecated || b.deprecated,
      default: b.default ?? a.default,
      isBinary: a.isBinary || b.isBinary,
    };
  }
}

interface Part {
  readonly given: Shape;
  /** Without `null`. */
  readonly written: Shape;
  /** Without `null` and names. */
  readonly shape: Shape;
  readonly isNullable: boolean;
  readonly isNamed: boolean;
}

function basesOf(shape: ObjectShape, isNamed: boolean): readonly ObjectShape[] {
  return isNamed && shape.fields.length && !shape.rest ? [shape] : (shape.bases ?? []);
}

/** Whether it is a bare `type: object` or `type: array` beside a shape that says more. */
function saysOnlyItsType(shape: Shape, other: Shape): boolean {
  if (shape.kind === "array") return shape.item === unknown && other.kind !== "object";
  return shape.kind === "object" && !shape.fields.length && !shape.rest && !shape.hidden?.length;
}

function mayBeObject(shape: Shape): boolean {
  if (shape.kind === "union") return shape.members.some(mayBeObject);
  return shape.kind === "object" || shape.kind === "intersection" || shape.kind === "named";
}

function precisionOf({ shape, written }: Part): number {
  if (shape.kind === "literals") return 3;
  if (written === int64 || written === largeNumber || written === dateTime) return 2;
  return shape.kind === "union" || shape.kind === "integer" ? 1 : 0;
}
