import { typeName } from "../code/names.js";
import type { Claim, Scope } from "../code/scope.js";
import { byPlace, type Declaration, type Declarations, namesItself } from "./declarations.js";
import { ownSiteOf, type Site, sitesInside, sitesOfUses, withTitle } from "./name-hints.js";
import { type Named, type Type, writtenPartsOf } from "./type.js";

export type TypeNames = ReadonlyMap<Declaration, string>;

/**
 * Names the document's own schemas, before anything else can take their names. Released drafts have these names, so
 * a clash is settled as it was then: a name that needs no change comes first, and then the order of use.
 */
export function nameOwnSchemas({ all, byType, bases }: Declarations, scope: Scope): void {
  const own = all.flatMap(({ named }) => (named?.isNamedFirst ? named : []));
  const isInput = (named: Named): boolean => named.twin !== undefined && (bases.has(named) || isHeld(named.twin));
  const isHeld = (named: Named): boolean => byType.has(named) && !bases.has(named);
  function rankOf(named: Named): number {
    if (bases.has(named)) return isInput(named) ? 4 : 3;
    return isInput(named) ? 2 : Number(typeName(named.name) !== named.name);
  }
  const reserved = new Set(own.map(({ name }) => typeName(name)).filter((name) => scope.has(name)));
  for (const named of own.sort((a, b) => rankOf(a) - rankOf(b))) {
    const plain = typeName(named.name);
    const wanted = reserved.has(plain) ? `${plain}Model` : plain;
    const twinName = named.twin && isInput(named) ? (scope.given.get(named.twin.place) ?? wanted) : undefined;
    scope.give(named.place, twinName === undefined ? wanted : `${twinName}Input`);
  }
}

/** Names every declaration: the named types, then bodies and responses, then what those hold, from the outside in. */
export function nameTypes(declarations: Declarations, scope: Scope): TypeNames {
  const { all, byType, uses } = declarations;
  const names = new Map<Declaration, string>();
  const sites = new Map<Type, Site[]>();
  const addSite = (type: Type, site: Site): void => {
    if (type.kind !== "named")
      sites
        .set(type, sites.get(type) ?? [])
        .get(type)
        ?.push(site);
  };
  const passOn = (type: Type, site: Site): void => {
    for (const [part, partSite] of sitesInside(type, site)) addSite(part, partSite);
  };

  /** Of its sites, each takes the one whose name is kept, or else the first. */
  function assign(round: readonly Declaration[], sitesOf: (declaration: Declaration) => readonly Site[]): void {
    const taken = new Set<string>();
    const claims = round.map((declaration): Claim => {
      const offered = sitesOf(declaration);
      const { place = "", hints = [] } = offered.find((site) => scope.isKept(site.place)) ?? offered[0] ?? {};
      let key = place;
      // One content may be read in two ways, as by a method and its sibling.
      for (let count = 2; !declaration.named && (taken.has(key) || scope.given.has(key)); count++)
        key = `${place} ${count}`;
      taken.add(key);
      return { key, candidates: hints.map(typeName) };
    });
    const given = scope.assign(claims);
    for (const [index, declaration] of round.entries()) {
      const place = claims[index]?.key ?? "";
      const name = given.get(place) ?? "";
      names.set(declaration, name);
      if (!declaration.isAlias) passOn(declaration.body, { place, hints: [name] });
    }
  }

  nameOwnSchemas(declarations, scope);
  assign(
    all.filter(({ named }) => named),
    ({ named }) => (named ? [{ place: named.place, hints: [named.name] }] : []),
  );
  assign(
    all.filter((declaration) => declaration.uses.length > 0),
    ({ body, uses: own }) => (namesItself(body, byType) ? [ownSiteOf(body, declarations, names)] : sitesOfUses(own)),
  );
  for (const { type, place, hint, needsSchema } of uses) if (!needsSchema) addSite(type, { place, hints: [hint] });
  for (const level of outermostFirst([...sites.keys()])) {
    const unnamed = level.flatMap((type) => byType.get(type) ?? []).filter((one) => !names.has(one));
    for (const type of level.filter((one) => !byType.has(one))) {
      for (const site of sites.get(type) ?? []) passOn(type, site);
    }
    assign(unnamed, ({ body }) => withTitle(body, sites.get(body)?.sort(byPlace) ?? []));
  }
  return names;
}

/** The types and those inside them, in levels, so that each comes after all that hold it. */
function outermostFirst(starts: readonly Type[]): Type[][] {
  const heights = new Map<Type, number>();
  const levels: Type[][] = [];
  function heightOf(type: Type): number {
    if (type.kind === "named") return 0;
    const known = heights.get(type);
    if (known !== undefined) return known;
    const height = writtenPartsOf(type).reduce((most, part) => Math.max(most, heightOf(part)), 0) + 1;
    heights.set(type, height);
    levels[height] ??= [];
    levels[height].push(type);
    return height;
  }
  starts.forEach(heightOf);
  return levels.filter(Boolean).reverse();
}
