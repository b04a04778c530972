import { pascalCase, singular } from "../code/names.js";
import { type Declaration, type Declarations, isError, sharedPlace, type TypeUse } from "./declarations.js";
import { isScalar, nothing, type Type, writtenPartsOf } from "./type.js";

/** Where a type stands, and what to call it there, the best name first. */
export interface Site {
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

export function sitesOfUses(uses: readonly TypeUse[]): Site[] {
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
export function ownSiteOf(type: Type, { byType }: Declarations, names: ReadonlyMap<Declaration, string>): Site {
  if (type.kind === "object") return { place: "any object", hints: ["AnyObject"] };
  if (type.kind !== "array") return { place: type.kind, hints: [`${type.kind} value`] };
  const item = byType.get(type.item);
  const name = (item && names.get(item)) ?? type.item.kind;
  return { place: `list of ${item?.named?.place ?? name}`, hints: [`${name}List`, `${name}Array`] };
}

export function withTitle(type: Type, sites: readonly Site[]): readonly Site[] {
  const title = type.kind === "object" ? type.title : undefined;
  if (!title || title.length > maxHintLength) return sites;
  return sites.map(({ place, hints }) => ({ place, hints: [title, ...hints] }));
}

export function sitesInside(type: Type, { place, hints, stem }: Site): [Type, Site][] {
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
