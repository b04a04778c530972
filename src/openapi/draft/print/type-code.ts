import { described } from "../code/comments.js";
import { block, type Code, join, list, separated } from "../code/layout.js";
import { isIdentifier } from "../code/names.js";
import { quote, unionOf } from "../code/syntax.js";
import type { Declaration, Declarations } from "../types/declarations.js";
import { type Field, jsonNumber, type Literal, nothing, type ObjectType, type Type } from "../types/type.js";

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

export function literalCode(value: Literal): string {
  return typeof value === "string" ? quote(value) : String(value).replace("e+", "e");
}

/** Writes types as TypeScript types, the same that zod infers for them. */
export class TypeWriter {
  constructor(
    private readonly declarations: Declarations,
    /** Gives a declaration's name, and imports it. */
    private readonly nameOf: (declaration: Declaration) => string,
  ) {}

  /** The type's name if it has one, or else its type. */
  typeOf(type: Type, ...otherMembers: string[]): Code {
    return unite([...this.#membersOf(type), ...otherMembers]);
  }

  /** `interface` or `type`, with the type written out. */
  statementOf(name: string, type: Type): Code {
    if (type.kind === "object" && !type.rest && !this.#basesOf(type).length) {
      return interfaceOf(name, this.#fieldsOf(type));
    }
    return join(`export type ${name} = `, unite(this.#writtenOut(type)), ";");
  }

  /** A member of an interface. */
  fieldOf(field: Field, ...otherMembers: string[]): (end: string) => Code {
    const key = (isIdentifier(field.name) ? field.name : quote(field.name)) + (field.required ? "" : "?");
    const isOpen = field.required || field.type.kind === "unknown";
    const code = this.typeOf(field.type, ...otherMembers, ...(isOpen ? [] : ["undefined"]));
    return (end) => described(field, join(`${key}: `, code, end));
  }

  #membersOf(type: Type): Code[] {
    if (type === jsonNumber) return ["number"];
    const declaration = this.declarations.of(type);
    return declaration ? [this.nameOf(declaration)] : this.#writtenOut(type);
  }

  /** The members of the union that the type is. Most types are a union of one. */
  #writtenOut(type: Type): Code[] {
    switch (type.kind) {
      case "literals":
        return type.values.map(literalCode);
      case "array":
        return [join(this.#operandOf(type.item), "[]")];
      case "object":
        return [join(...separated(this.#partsOf(type), " & "))];
      case "union":
        return type.members.flatMap((member) =>
          this.#isIntersection(member) ? this.#operandOf(member) : this.#membersOf(member),
        );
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
    if (type === nothing || this.declarations.of(type)) return false;
    if (type.kind !== "object") return type.kind === "intersection";
    return this.#basesOf(type).length > 0 || (type.rest !== undefined && type.fields.length > 0);
  }

  #basesOf(type: ObjectType): readonly ObjectType[] {
    const { bases, onlyAdds } = this.declarations.graph.extensionOf(type);
    return onlyAdds ? bases : [];
  }

  #partsOf(type: ObjectType): Code[] {
    const bases = this.#basesOf(type).map((base) => this.typeOf(base));
    const fields = this.#fieldsOf(type).map((field) => field(""));
    const others = type.rest ? [join("[key: string]: ", this.typeOf(type.rest))] : [];
    const literals = [fields, others].filter((members) => members.length);
    return [...bases, ...literals.map((members) => list("{", members, "}", { padding: " ", mark: ";" }))];
  }

  #fieldsOf(type: ObjectType): ((end: string) => Code)[] {
    const hasBases = this.#basesOf(type).length > 0;
    const fields = hasBases ? this.declarations.graph.extensionOf(type).own : type.fields;
    const others = hasBases || type.rest ? [] : [(end: string) => `[key: string]: unknown${end}`];
    return [...fields.map((field) => this.fieldOf(field)), ...others];
  }
}

export function interfaceOf(name: string, members: readonly ((end: string) => Code)[]): Code {
  return join(`export interface ${name} `, block(members.map((member) => member(";"))));
}

function unite(members: readonly Code[]): Code {
  const [first = "never"] = members;
  if (members.length < 2) return first;
  return unionOf(members);
}
