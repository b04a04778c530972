import { groupsInOrder } from "./order.js";
import { childrenOf, type Field, type Named, type ObjectShape, resolved, type Shape } from "./shape.js";
import { reachedFrom } from "./usage.js";

// An inferred type is written out whole in a declaration file, with all that it uses. Past these, compilers give up.
const maxInferredSize = 2000;
const maxInferredDepth = 30;

/** How far zod's type for a shape nests the compiler's work: as a list's does, or several times that. */
function depthOf({ kind }: Shape): number {
  if (kind === "named") return 0;
  // Two for the object, and one for an optional field.
  return kind === "object" ? 3 : 1;
}

/** How an object is written: as its bases, less some fields, and with others. */
export interface Extension {
  readonly bases: readonly ObjectShape[];
  readonly omitted: readonly string[];
  readonly own: readonly Field[];
  /** True when it only adds fields, so that it is an intersection too. */
  readonly onlyAdds: boolean;
}

/** The shapes that a draft needs, with what follows from how they use each other. */
export class ShapeGraph {
  /** Each comes after those that it uses, but for circles. */
  readonly inOrder: readonly Shape[];
  readonly circular = new Set<Shape>();
  /** Those whose type is too large to infer. */
  readonly large = new Set<Shape>();
  /** For the request's form of an object, the response's, if that is needed too. */
  readonly #twins = new Map<Shape, ObjectShape>();
  readonly #extensions = new Map<ObjectShape, Extension>();

  constructor(roots: readonly Shape[]) {
    const needed = reachedFrom(roots, childrenOf);
    for (const shape of needed) if (shape.kind === "named") this.#pair(shape, needed);
    const groups = groupsInOrder(roots, (shape) => this.usesOf(shape));
    this.inOrder = groups.flat();
    for (const shape of groups.filter((group) => group.length > 1).flat()) this.circular.add(shape);
    this.#findLarge();
  }

  usesOf(shape: Shape): readonly Shape[] {
    const twin = this.#twins.get(shape);
    return twin ? [twin, ...childrenOf(shape)] : childrenOf(shape);
  }

  /** Whether its type is written by hand. Such a schema is a plain `ZodType`, with no `extend` or `omit`. */
  isAnnotated(shape: Shape): boolean {
    return this.circular.has(shape) || this.large.has(shape);
  }

  extensionOf(shape: ObjectShape): Extension {
    const extension = this.#extensions.get(shape) ?? this.#extend(shape);
    this.#extensions.set(shape, extension);
    return extension;
  }

  /** The shapes that appear in the code of this one. */
  writtenPartsOf(shape: Shape): readonly Shape[] {
    if (shape.kind !== "object") return childrenOf(shape);
    const { bases, own } = this.extensionOf(shape);
    return childrenOf({ ...shape, bases, fields: own });
  }

  #extend(shape: ObjectShape): Extension {
    const whole = { bases: [], omitted: [], own: shape.fields, onlyAdds: true };
    const twin = this.#twins.get(shape);
    const bases = twin ? [twin] : (shape.bases ?? []);
    if (!bases.length) return whole;
    const inherited = new Map(bases.flatMap((base) => base.fields).map((field) => [field.name, field]));
    const fields = new Map(shape.fields.map((field) => [field.name, field]));
    const own = shape.fields.filter((field) => !isSame(field, inherited.get(field.name)));
    const omitted = [...inherited.keys()].filter((name) => !fields.has(name));
    const onlyAdds = bases.every((base) => base.fields.every((field) => isSame(field, fields.get(field.name))));
    if (own.length === shape.fields.length || omitted.length > shape.fields.length) return whole;
    if (!onlyAdds && bases.some((base) => this.isAnnotated(base))) return whole;
    return { bases, omitted, own, onlyAdds };
  }

  #pair({ body, twin }: Named, needed: ReadonlySet<Shape>): void {
    if (body?.kind !== "object" || body.rest || body.bases?.length || !twin || !needed.has(twin)) return;
    const other = resolved(twin);
    if (other.kind === "object" && other !== body && !other.rest) this.#twins.set(body, other);
  }

  #findLarge(): void {
    const extents = new Map<Shape, { size: number; depth: number }>();
    for (const shape of this.inOrder) {
      const parts = this.circular.has(shape) ? [] : childrenOf(shape).flatMap((part) => extents.get(part) ?? []);
      const size = parts.reduce((sum, part) => sum + part.size, 1);
      const depth = parts.reduce((deepest, part) => Math.max(deepest, part.depth), 0) + depthOf(shape);
      const isLarge = size > maxInferredSize || depth > maxInferredDepth;
      if (isLarge) this.large.add(shape);
      extents.set(shape, isLarge ? { size: 1, depth: 1 } : { size, depth });
    }
  }
}

function isSame(field: Field, other: Field | undefined): boolean {
  return field.shape === other?.shape && field.required === other.required;
}
