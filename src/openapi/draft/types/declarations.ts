import type { ResponseNode } from "../../document/model.js";
import type { SchemaNode } from "../../document/schema/node.js";
import { deepTypes, isSmall, isWorthAName, repeatedTypes } from "./repeats.js";
import { childrenOf, isAnyObject, isScalar, type Named, nothing, type Type, unknown, writtenPartsOf } from "./type.js";
import type { TypeReader } from "./type-reader.js";
import { reachedFrom } from "./usage.js";

/** A type that code outside the schemas uses. */
export interface TypeUse {
  readonly type: Type;
  /** The place of the parameter, or of the content of the body or the response. */
  readonly place: string;
  /** What to call it if it has no name, such as `CreateIssueBody`. */
  readonly hint: string;
  /** False when only its type is needed. */
  readonly needsSchema: boolean;
  readonly status?: ResponseNode["status"] | undefined;
  /** The name of the file for what only this resource and its kin use. */
  readonly group: string;
}

/** An exported type, with the schema of the same name. */
export interface Declaration {
  readonly body: Type;
  readonly named?: Named | undefined;
  /** The bodies and responses that it stands for. One with neither a name nor uses is named after what holds it. */
  readonly uses: TypeUse[];
  /** True when the body is written under another declaration's name. */
  readonly isAlias: boolean;
  /** `shared`, `unused` or the group of its uses. Undefined in a small draft, which has one file. */
  group?: string | undefined;
}

export interface Declarations {
  /** The named ones first, each after what it holds. */
  readonly all: readonly Declaration[];
  readonly uses: readonly TypeUse[];
  /** The names that are needed only as the bases of others. */
  readonly bases: ReadonlySet<Type>;
  /** The declaration that stands for a type wherever that is written. */
  readonly byType: ReadonlyMap<Type, Declaration>;
  /** The declaration for the type of a body or a response, by the type and then the place. */
  readonly byUse: ReadonlyMap<Type, ReadonlyMap<string, Declaration>>;
}

/** With more declarations than this, each resource at the top gets a file for those that it alone uses. */
const maxInOneFile = 100;
// Node takes about a millisecond to load a module, however small. So among many files, the small ones join `shared`.
const maxFiles = 40;
const minInOwnFile = 25;

/** Decides which types are declared, and in which file. `schemas` are the document's own, used or not. */
export function declareTypes(
  uses: readonly TypeUse[],
  schemas: readonly SchemaNode[],
  reader: TypeReader,
): Declarations {
  const used = uses.map(({ type }) => type);
  const needed = reachedFrom(used, childrenOf);
  for (const type of [...needed]) if (type.kind === "named" && type.twin) needed.add(type.twin);
  const unused = schemas.map((schema) => reader.read(schema, "response")).filter((type) => !needed.has(type));
  const held = innermostFirst([...used, ...unused]);
  const bases = [...reachedFrom(held, writtenPartsOf)].filter((type) => !held.has(type));
  const named = [...held, ...bases].filter((type) => type.kind === "named");

  const byType = new Map<Type, Declaration>();
  const all = declareNamed(named, byType);
  for (const body of [...repeatedTypes(uses, named), ...deepTypes(held)]) {
    if (byType.has(body)) continue;
    const declaration = { body, uses: [], isAlias: false };
    byType.set(body, declaration);
    all.push(declaration);
  }
  const byUse = declareUses(uses, byType);
  const ofUses = [...byUse.values()].flatMap((byPlace) => [...byPlace.values()]);
  const declarations = { all: [...new Set([...all, ...ofUses])], uses, bases: new Set(bases), byType, byUse };
  if (declarations.all.length > maxInOneFile) assignGroups(declarations);
  return declarations;
}

/** It does not recurse, as chains of `$ref` have any length. */
function innermostFirst(starts: readonly Type[]): Set<Type> {
  const [entered, left] = [new Set<Type>(), new Set<Type>()];
  const stack = starts.toReversed().map((type) => ({ type, isLeaving: false }));
  for (let next = stack.pop(); next; next = stack.pop()) {
    const { type, isLeaving } = next;
    if (isLeaving) left.add(type);
    if (entered.has(type)) continue;
    entered.add(type);
    stack.push({ type, isLeaving: true });
    for (const child of childrenOf(type).toReversed()) stack.push({ type: child, isLeaving: false });
  }
  return left;
}

/** Of the names with equal bodies, the one with the shortest place has it written out. */
function declareNamed(named: readonly Named[], byType: Map<Type, Declaration>): Declaration[] {
  for (const one of named.toSorted(byPlace)) {
    const { body = nothing } = one;
    const declaration = { body, named: one, uses: [], isAlias: body.kind === "named" || byType.has(body) };
    byType.set(one, declaration);
    if (!declaration.isAlias && isWorthAName(body) && !isSmall(body)) byType.set(body, declaration);
  }
  return named.flatMap((one) => byType.get(one) ?? []);
}

export function byPlace(a: { readonly place: string }, b: { readonly place: string }): number {
  return a.place.length - b.place.length || Number(a.place > b.place) - Number(a.place < b.place);
}

/**
 * Each body and response has a declaration for its own place, so that a neighbour with an equal one takes no name away.
 * Only errors that operations repeat, and types that name themselves such as `Pet[]`, have one for all.
 */
function declareUses(uses: readonly TypeUse[], byType: Map<Type, Declaration>): Map<Type, Map<string, Declaration>> {
  const byUse = new Map<Type, Map<string, Declaration>>();
  const forAll = new Map<Type, Declaration>();
  const wanted = uses.filter(({ type, needsSchema }) => needsSchema && type !== unknown && type.kind !== "named");
  for (const use of wanted.sort((a, b) => Number(isInPath(a)) - Number(isInPath(b)) || byPlace(a, b))) {
    const { type, place } = use;
    const isRepeatedError = isError(use) && isInPath(use);
    const isForAll = isRepeatedError || namesItself(type, byType);
    const known = byUse.get(type)?.get(place) ?? (isForAll ? forAll.get(type) : undefined);
    const written = byType.get(type);
    const declaration =
      known ?? (isRepeatedError && written?.named ? written : { body: type, uses: [], isAlias: Boolean(written) });
    if (!declaration.named) declaration.uses.push(use);
    if (isWorthAName(type) && !written) byType.set(type, declaration);
    if ((isForAll || isError(use)) && !forAll.has(type)) forAll.set(type, declaration);
    byUse.set(type, (byUse.get(type) ?? new Map()).set(place, declaration));
  }
  return byUse;
}

export function isError({ status, hint }: TypeUse): boolean {
  return status !== undefined && hint.endsWith("Error");
}

/** False for a use of one of the document's shared responses or bodies. */
export function isInPath({ place }: TypeUse): boolean {
  return !sharedPlace.test(place);
}

export const sharedPlace = /#\/(?:components\/)?(?:responses|requestBodies)\/([^/]+)/;

/** A text or a number, an object with no fields, or a list of those or of a name. */
export function namesItself(type: Type, byType: ReadonlyMap<Type, Declaration>): boolean {
  if (type.kind === "array") return isScalar(type.item) || byType.get(type.item)?.named !== undefined;
  return isScalar(type) || isAnyObject(type);
}

/** Whatever a shared type holds is shared too. */
function assignGroups({ all, uses, byType }: Declarations): void {
  const usedByGroup = new Map<string, Type[]>(uses.map(({ group }) => [group, []]));
  for (const { group, type } of uses) usedByGroup.get(group)?.push(type);
  const groups = new Map<Type, string>();
  function partsOf(type: Type): readonly Type[] {
    if (groups.get(type) === "shared") return [];
    const named = byType.get(type)?.named;
    return named ? [named, ...writtenPartsOf(type)] : writtenPartsOf(type);
  }
  for (const [group, used] of usedByGroup) {
    for (const type of reachedFrom(used, partsOf)) groups.set(type, groups.has(type) ? "shared" : group);
  }
  for (const declaration of all) {
    const { named, body, uses: own } = declaration;
    const [only, ...others] = new Set(own.map(({ group }) => group));
    const isOwn = only !== undefined && others.length === 0 && byType.get(body) !== declaration;
    declaration.group = isOwn ? only : (groups.get(named ?? body) ?? "unused");
  }
  const sizes = new Map<string | undefined, number>();
  for (const { group } of all) sizes.set(group, (sizes.get(group) ?? 0) + 1);
  if (sizes.size <= maxFiles) return;
  for (const one of all) if ((sizes.get(one.group) ?? 0) < minInOwnFile && one.group !== "unused") one.group = "shared";
}
