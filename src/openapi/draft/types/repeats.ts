import { childrenOf, isScalar, type Named, nothing, type Type, writtenPartsOf } from "./type.js";

// Which types that the document leaves without a name are better off with one.

/** In levels of the compiler's work, of which an object takes three. */
const maxDepth = 24;

/** The types without a name that would be written twice inside others, and the items of lists that are used whole. */
export function repeatedTypes(
  uses: readonly { type: Type; needsSchema: boolean }[],
  named: readonly Named[],
): Set<Type> {
  const repeated = new Set<Type>();
  const seen = new Set<Type>();
  const written = new Set<Type>();
  const see = (type: Type): void => {
    if (isWorthAName(type)) {
      (seen.has(type) ? repeated : seen).add(type);
      written.add(type);
    } else if (type.kind !== "named") {
      for (const part of writtenPartsOf(type)) see(part);
    }
  };
  const seeInside = (type: Type): void => (isWorthAName(type) ? void written.add(type) : see(type));
  for (const { body } of named) if (body) seeInside(body);
  for (const { type, needsSchema } of uses) {
    if (needsSchema) seeInside(type);
    else if (type.kind !== "literals") see(type);
    if (needsSchema && type.kind === "array" && isWorthAName(type.item)) repeated.add(type.item);
  }
  for (const type of written) {
    writtenPartsOf(type).forEach(see);
    // The schema names a branch once for each of its tags.
    if (type.kind === "union" && type.tagged) {
      const cases = [...type.tagged.cases.values()];
      const met = new Set<Type>();
      for (const one of cases.flatMap((one) => (one.kind === "union" && !one.tagged ? one.members : one))) {
        if (isWorthAName(one)) (met.has(one) ? repeated : met).add(one);
      }
    }
  }
  return repeated;
}

/** The types at which a deep one is parted, as the compiler gives up on a schema that nests much further. */
export function deepTypes(types: Iterable<Type>): Set<Type> {
  const deep = new Set<Type>();
  const depths = new Map<Type, number>();
  function depthOf(type: Type): number {
    if (type.kind === "named") return 0;
    if (!depths.has(type)) {
      const below = writtenPartsOf(type).reduce((most, part) => Math.max(most, depthOf(part)), 0);
      const depth = below + (type.kind === "object" ? 3 : 1);
      if (depth > maxDepth && type.kind !== "union") deep.add(type);
      depths.set(type, deep.has(type) ? 0 : depth);
    }
    return depths.get(type) ?? 0;
  }
  for (const type of types) depthOf(type);
  return deep;
}

/** Two schemas this small are alike by chance, so neither is written as the other. */
export function isSmall(type: Type): boolean {
  const isPlain = (part: Type): boolean =>
    part.kind === "named" || (part.kind === "union" ? part.members.every(isPlain) : !childrenOf(part).length);
  return type.kind === "object" && type.fields.length <= 3 && type.fields.every((field) => isPlain(field.type));
}

/** Whether a name would be easier to read than the type itself. */
export function isWorthAName(type: Type): boolean {
  switch (type.kind) {
    case "object":
      return type.fields.length > 0;
    case "literals":
      return type.values.length > 2;
    case "union":
    case "intersection": {
      const members = type.members.filter((member) => member !== nothing);
      return (type.kind === "union" && type.tagged !== undefined) || (members.length > 1 && !members.every(isScalar));
    }
    default:
      return false;
  }
}
