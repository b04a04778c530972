import { described } from "../code/comments.js";
import { block, type Code, join, list, separated } from "../code/layout.js";
import { isIdentifier } from "../code/names.js";
import type { SourceFile } from "../code/source-file.js";
import { labelled, quote, unionOf } from "../code/syntax.js";
import type { Declaration, Declarations, TypeUse } from "../types/declarations.js";
import {
  childrenOf,
  type Field,
  isAnyObject,
  jsonNumber,
  type Literal,
  nothing,
  type ObjectType,
  resolved,
  string,
  type Type,
  unknownTag,
} from "../types/type.js";
import type { TypeNames } from "../types/type-names.js";

export const schemasPath = "schemas.ts";

/** The types of a draft, as the passes have decided them. */
export interface TypeContext {
  readonly declarations: Declarations;
  readonly names: TypeNames;
  /** True prints no schema. */
  readonly typesOnly: boolean;
}

const plainTypes = {
  unknown: "unknown",
  null: "null",
  string: "string",
  number: "number",
  integer: "number",
  bigint: "bigint",
  boolean: "boolean",
  blob: "Blob",
};

/** No known tag can be compared with this, which is what lets them narrow. A branded `string` could be. */
// biome-ignore lint/suspicious/noTemplateCurlyInString: it is the text of a type
const unknownTagType = "`unknown:${string}`";

export function literalCode(value: Literal): string {
  return typeof value === "string" ? quote(value) : String(value).replace("e+", "e");
}

/** Prints types in one file, and imports the names that they use. */
export class TypePrinter {
  readonly #file: SourceFile;
  readonly #types: TypeContext;
  readonly #pathOf: (declaration: Declaration) => string;

  constructor(file: SourceFile, types: TypeContext, pathOf = (_: Declaration): string => schemasPath) {
    this.#file = file;
    this.#types = types;
    this.#pathOf = pathOf;
  }

  /** The type's name if it has one, or else the type itself. */
  typeOf(type: Type, ...otherMembers: string[]): Code {
    return unite([...this.#membersOf(type), ...otherMembers]);
  }

  /** The type of a body or a response: a short one such as `Todo[]` as it is, and any other by its name. */
  valueTypeOf({ type, place }: Pick<TypeUse, "type" | "place">, ...otherMembers: string[]): Code {
    const { byType, byUse } = this.#types.declarations;
    const declaration = byUse.get(type)?.get(place);
    const isShort = (part: Type): boolean =>
      byType.has(part) || (part.kind !== "object" && childrenOf(part).every(isShort));
    if (!declaration || (!byType.has(type) && isShort(type))) return this.typeOf(type, ...otherMembers);
    return unite([this.#nameOf(declaration), ...otherMembers]);
  }

  /** The name of a body's or a response's schema, as an argument. There is none for a type that checks nothing. */
  schemaOf({ type, place }: Pick<TypeUse, "type" | "place">): string[] {
    const { declarations, names, typesOnly } = this.#types;
    const declaration = declarations.byUse.get(type)?.get(place) ?? declarations.byType.get(type);
    return declaration && !typesOnly ? [this.#file.use(names.get(declaration) ?? "", this.#pathOf(declaration))] : [];
  }

  /** A member of an interface, which the caller gives its end. */
  fieldOf(field: Field, ...otherMembers: string[]): (end: string) => Code {
    const key = (isIdentifier(field.name) ? field.name : quote(field.name)) + (field.required ? "" : "?");
    const needsUndefined = !field.required && field.type.kind !== "unknown";
    const type = this.typeOf(field.type, ...otherMembers, ...(needsUndefined ? ["undefined"] : []));
    return (end) => described(field, join(`${key}: `, type, end));
  }

  /** `interface` or `type`. */
  statementOf(declaration: Declaration): Code {
    const { body, isAlias, named } = declaration;
    const name = this.#types.names.get(declaration) ?? "";
    // A value whose type is an interface cannot be passed for an index signature.
    if (named?.isOnlySent && isAnyObject(body)) return `export type ${name} = object;`;
    if (!isAlias && body.kind === "object" && !hasTypedRest(body)) {
      const head = body.base ? join(`${name} extends `, this.#baseOf(body.base)) : name;
      return interfaceOf(head, this.#entriesOf(body));
    }
    const members = isAlias ? this.#membersOf(body) : this.#writtenOut(body);
    return join(labelled(`export type ${name} =`, named === unknownTag ? unknownTagType : unite(members)), ";");
  }

  #nameOf(declaration: Declaration): string {
    return this.#file.useType(this.#types.names.get(declaration) ?? "", this.#pathOf(declaration));
  }

  #membersOf(type: Type): Code[] {
    if (type === jsonNumber) return ["number"];
    const declaration = this.#types.declarations.byType.get(type);
    if (!declaration) return this.#writtenOut(type);
    const name = this.#nameOf(declaration);
    return declaration.named?.takesSubtypes ? [name, `(${name} & Record<string, unknown>)`] : [name];
  }

  /** The members of the union that the type is. Most types are a union of one. */
  #writtenOut(type: Type): Code[] {
    switch (type.kind) {
      case "literals":
        return [
          ...type.values.map(literalCode),
          ...(type.extent === "open" ? [`(${typeof type.values[0]} & {})`] : []),
        ];
      case "array":
        return [join(this.#operandOf(type.item), "[]")];
      case "object":
        return [join(...separated(this.#partsOf(type), " & "))];
      case "union": {
        // A plain `string` would swallow the suggestions of an enum beside it.
        const hasEnum = type.members.some((member) => resolved(member).kind === "literals");
        return childrenOf(type)
          .flatMap((member) => {
            if (member === string && hasEnum) return "(string & {})";
            return this.#isIntersection(member) ? this.#operandOf(member) : this.#membersOf(member);
          })
          .sort((a, b) => Number(a === "null") - Number(b === "null"));
      }
      case "intersection":
        return [
          join(
            ...separated(
              type.members.map((member) => this.#operandOf(member)),
              " & ",
            ),
          ),
        ];
      case "named":
        return this.#membersOf(type);
      default:
        return [plainTypes[type.kind]];
    }
  }

  /** The type, in parentheses if it has an operator. */
  #operandOf(type: Type): Code {
    const members = this.#membersOf(type);
    if (members.length > 1) return unionOf(members, true);
    return this.#isIntersection(type) ? join("(", ...members, ")") : join(...members);
  }

  #isIntersection(type: Type): boolean {
    if (this.#types.declarations.byType.has(type)) return false;
    return type.kind === "object" ? type.base !== undefined || hasTypedRest(type) : type.kind === "intersection";
  }

  #partsOf(type: ObjectType): Code[] {
    const entries = this.#entriesOf(type).map((entry) => entry(""));
    const literals = hasTypedRest(type) ? [entries.slice(0, -1), entries.slice(-1)] : [entries];
    return [
      ...(type.base ? [this.#baseOf(type.base)] : []),
      ...literals.map((members) => list("{", members, "}", { padding: " ", mark: ";" })),
    ];
  }

  /** Only an object that names no field, or whose document foresees others, has an index signature. */
  #entriesOf({ fields, base, rest }: ObjectType): ((end: string) => Code)[] {
    const entries = (base?.own ?? fields).map((field) => this.fieldOf(field));
    if (!rest && fields.length > 0) return entries;
    return [...entries, (end) => join("[key: string]: ", rest ? this.typeOf(rest) : "unknown", end)];
  }

  /** Less the fields that are given a type which may not fit theirs. */
  #baseOf({ type, own }: NonNullable<ObjectType["base"]>): Code {
    const { declarations, names } = this.#types;
    const declaration = declarations.byType.get(type);
    const name = declaration ? this.#nameOf(declaration) : "";
    const body = resolved(type);
    const inherited = new Map(body.kind === "object" ? body.fields.map((field) => [field.name, field.type]) : []);
    const omitted = own.filter((field) => !narrows(field.type, inherited.get(field.name) ?? field.type));
    if (omitted.length === 0) return name;
    const omit = [...names.values()].includes("Omit") ? "globalThis.Omit" : "Omit";
    return list(`${omit}<`, [name, unite(omitted.map((field) => quote(field.name)))], ">", { marksLast: false });
  }
}

/** True only where it is plain to see. */
function narrows(type: Type, wider: Type): boolean {
  if (type === wider || wider.kind === "unknown") return true;
  if (type.kind === "union" && !type.tagged) return type.members.every((member) => narrows(member, wider));
  if (wider.kind === "union") return wider.members.some((member) => narrows(type, member));
  const [own, other] = [resolved(type), resolved(wider)];
  if (type === nothing || own.kind !== "literals" || typeof own.values[0] !== "string") return false;
  if (other.kind !== "literals" || typeof other.values[0] !== "string") return other === string;
  return (
    other.extent === "open" || (own.extent !== "open" && own.values.every((value) => other.values.includes(value)))
  );
}

/** An interface cannot have fields beside an index signature of another type. */
function hasTypedRest({ fields, rest }: ObjectType): boolean {
  return fields.length > 0 && rest !== undefined && rest.kind !== "unknown";
}

export function interfaceOf(head: Code, members: readonly ((end: string) => Code)[]): Code {
  return join("export interface ", head, " ", block(members.map((member) => member(";"))));
}

function unite(members: readonly Code[]): Code {
  const distinct = [...new Set(members)];
  return distinct.length > 1 ? unionOf(distinct) : (distinct[0] ?? "never");
}
