import { pascalCase, singular, typeName } from "../code/names.js";
import type { Claim, Scope } from "../code/scope.js";
import {
  byPlace,
  type Declaration,
  type Declarations,
  isError,
  namesItself,
  sharedPlace,
  type TypeUse,
} from "./declarations.js";
import { isScalar, type Named, nothing, type Type, writtenPartsOf } from "./type.js";

export type TypeNames = ReadonlyMap<Declaration, string>;

/** Where a type stands, and what to call it there, the best name first. */
interface Site {
  readonly place: string;
  readonly hints: readonly string[];
  /** What the names of its parts start with, if not with its last hint. */
  readonly stem?: string;
}

const maxHintLength = 44;

/** RFC 9110, 15. Node's own table differs between its versions. */
const statusWords = new Map(
  Object.entries({
    400: "BadRequest",
    401: "Unauthorized",
    402: "PaymentRequired",
    403: "Forbidden",
    404: "NotFound",
    405: "MethodNotAllowed",
    406: "NotAcceptable",
    409: "Conflict",
    410: "Gone",
    412: "PreconditionFailed",
    413: "ContentTooLarge",
    415: "UnsupportedMediaType",
    422: "UnprocessableContent",
    429: "TooManyRequests",
    500: "InternalServer",
    501: "NotImplemented",
    502: "BadGateway",
    503: "ServiceUnavailable",
    504: "GatewayTimeout",
    "4xx": "Client",
    "5xx": "Server",
    default: "",
  }),
);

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

function sitesOfUses(uses: readonly TypeUse[]): Site[] {
  const isRepeated = new Set(uses.map(({ place }) => place)).size > 1;
  const hasOneStatus = new Set(uses.map(({ status }) => status)).size === 1;
  return uses.map((use) => {
    const { place, hint, status } = use;
    const [suffix = ""] = /(Body|Response|Error)$/.exec(hint) ?? [];
    const [, key] = sharedPlace.exec(place) ?? [];
    const words = statusWords.get(String(status)) ?? `Status${status}`;
    if (key !== undefined) {
      const stem = statusWords.get(key) || pascalCase(key).replace(/(Body|Response|Error)$/, "");
      return { place, hints: [stem + suffix, `${stem}Shared${suffix}`] };
    }
    if (!isError(use))
      return { place, hints: status === undefined ? [hint] : [hint, hint.replace(/Response$/, `${status}$&`)] };
    const own = hint.replace(/Error$/, `${words}$&`);
    return { place, hints: isRepeated ? [`${(hasOneStatus && words) || "Api"}Error`, own] : [own] };
  });
}

/** For a type whose name follows from itself, wherever it is used. */
function ownSiteOf(type: Type, { byType }: Declarations, names: TypeNames): Site {
  if (type.kind === "object") return { place: "any object", hints: ["AnyObject"] };
  if (type.kind !== "array") return { place: type.kind, hints: [`${type.kind} value`] };
  const item = byType.get(type.item);
  const name = (item && names.get(item)) ?? type.item.kind;
  return { place: `list of ${item?.named?.place ?? name}`, hints: [`${name}List`, `${name}Array`] };
}

function withTitle(type: Type, sites: readonly Site[]): readonly Site[] {
  const title = type.kind === "object" ? type.title : undefined;
  if (!title || title.length > maxHintLength) return sites;
  return sites.map(({ place, hints }) => ({ place, hints: [title, ...hints] }));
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

function sitesInside(type: Type, { place, hints, stem }: Site): [Type, Site][] {
  const name = stem ?? hints.at(-1) ?? "";
  const at = (step: string, ...names: string[]): Site => ({ place: `${place}/${step}`, hints: names });
  if (type.kind === "array") return [[type.item, { ...at("items", ...hints.map(itemName)), stem: itemName(name) }]];
  if (type.kind === "object") {
    const fields = (type.base?.own ?? type.fields).filter((field) => !isScalar(field.type));
    return [
      ...fields.map((field): [Type, Site] => [
        field.type,
        at(`properties/${field.name}`, ...fieldHints(name, field.name)),
      ]),
      ...(type.rest ? [[type.rest, at("additionalProperties", `${name}Value`)] satisfies [Type, Site]] : []),
    ];
  }
  if (type.kind !== "union" && type.kind !== "intersection") return [];
  const members = writtenPartsOf(type).filter((member) => member !== nothing);
  if (members.length === 1)
    return members.map((member) => [member, { place, hints: [...hints, `${name}Value`], stem: name }]);
  const tagged = type.kind === "union" ? type.tagged : undefined;
  const tags = new Map([...(tagged?.cases ?? [])].reverse().map(([tag, member]) => [member, tag]));
  return members.map((member, index) => {
    const tag = member === tagged?.other ? "other" : tags.get(member);
    return [member, at(`oneOf/${tag ?? index}`, name + pascalCase(tag ?? `Variant${index + 1}`))];
  });
}

function itemName(list: string): string {
  return singular(list) === list ? `${list}Item` : singular(list);
}

/** Where the owner's name would make it long, only the last words of that stay. */
function fieldHints(owner: string, field: string): string[] {
  const own = pascalCase(field);
  const words = owner.split(/(?=\p{Lu})/u);
  while (words.length > 0 && words.join("").length + own.length > maxHintLength) words.shift();
  // A name of several words says enough, and misleads nobody if others share the type.
  return /^\p{Lu}.*\p{Ll}\p{Lu}/u.test(own) ? [own, words.join("") + own] : [words.join("") + own];
}
