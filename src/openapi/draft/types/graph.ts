import { groupsInOrder } from "./order.js";
import { childrenOf, type Field, type Named, type ObjectType, resolved, type Type } from "./type.js";
import { reachedFrom } from "./usage.js";

// An inferred type is written out whole in a declaration file, with all that it uses. Past these, compilers give up.
const maxInferredSize = 2000;
const maxInferredDepth = 30;

/** How far zod's type for a type nests the compiler's work: as a list's does, or several times that. */
function depthOf({ kind }: Type): number {
  if (kind === "named") return 0;
  // Two for the object, and one for an optional field.
  return kind === "object" ? 3 : 1;
}

/** How an object is written: as its bases, less some fields, and with others. */
export interface Extension {
  readonly bases: readonly ObjectType[];
  readonly omitted: readonly string[];
  readonly own: readonly Field[];
  /** True when it only adds fields, so that it is an intersection too. */
  readonly onlyAdds: boolean;
}

/** The types that a draft needs, with what follows from how they use each other. */
export class TypeGraph {
  /** Each comes after those that it uses, but for circles. */
  readonly inOrder: readonly Type[];
  readonly circular = new Set<Type>();
  /** Those whose type is too large to infer. */
  readonly large = new Set<Type>();
  /** For the request's form of an object, the response's, if that is needed too. */
  readonly #twins = new Map<Type, ObjectType>();
  readonly #extensions = new Map<ObjectType, Extension>();

  constructor(roots: readonly Type[]) {
    const needed = reachedFrom(roots, childrenOf);
    for (const type of needed) if (type.kind === "named") this.#pair(type, needed);
    const groups = groupsInOrder(roots, (type) => this.usesOf(type));
    this.inOrder = groups.flat();
    for (const type of groups.filter((group) => group.length > 1).flat()) this.circular.add(type);
    this.#findLarge();
  }

  usesOf(type: Type): readonly Type[] {
    const twin = this.#twins.get(type);
    return twin ? [twin, ...childrenOf(type)] : childrenOf(type);
  }

  /** Whether its type is written by hand. Such a schema is a plain `ZodType`, with no `extend` or `omit`. */
  isAnnotated(type: Type): boolean {
    return this.circular.has(type) || this.large.has(type);
  }

  extensionOf(type: ObjectType): Extension {
    const extension = this.#extensions.get(type) ?? this.#extend(type);
    this.#extensions.set(type, extension);
    return extension;
  }

  /** The types that appear in the code of this one. */
  writtenPartsOf(type: Type): readonly Type[] {
    if (type.kind !== "object") return childrenOf(type);
    const { bases, own } = this.extensionOf(type);
    return childrenOf({ ...type, bases, fields: own });
  }

  #extend(type: ObjectType): Extension {
    const whole = { bases: [], omitted: [], own: type.fields, onlyAdds: true };
    const twin = this.#twins.get(type);
    const bases = twin ? [twin] : (type.bases ?? []);
    if (!bases.length) return whole;
    const inherited = new Map(bases.flatMap((base) => base.fields).map((field) => [field.name, field]));
    const fields = new Map(type.fields.map((field) => [field.name, field]));
    const own = type.fields.filter((field) => !isSame(field, inherited.get(field.name)));
    const omitted = [...inherited.keys()].filter((name) => !fields.has(name));
    const onlyAdds = bases.every((base) => base.fields.every((field) => isSame(field, fields.get(field.name))));
    if (own.length === type.fields.length || omitted.length > type.fields.length) return whole;
    if (!onlyAdds && bases.some((base) => this.isAnnotated(base))) return whole;
    return { bases, omitted, own, onlyAdds };
  }

  #pair({ body, twin }: Named, needed: ReadonlySet<Type>): void {
    if (body?.kind !== "object" || body.rest || body.bases?.length || !twin || !needed.has(twin)) return;
    const other = resolved(twin);
    if (other.kind === "object" && other !== body && !other.rest) this.#twins.set(body, other);
  }

  #findLarge(): void {
    const extents = new Map<Type, { size: number; depth: number }>();
    for (const type of this.inOrder) {
      const parts = this.circular.has(type) ? [] : childrenOf(type).flatMap((part) => extents.get(part) ?? []);
      const size = parts.reduce((sum, part) => sum + part.size, 1);
      const depth = parts.reduce((deepest, part) => Math.max(deepest, part.depth), 0) + depthOf(type);
      const isLarge = size > maxInferredSize || depth > maxInferredDepth;
      if (isLarge) this.large.add(type);
      extents.set(type, isLarge ? { size: 1, depth: 1 } : { size, depth });
    }
  }
}

function isSame(field: Field, other: Field | undefined): boolean {
  return field.type === other?.type && field.required === other.required;
}
