import { described } from "../code/comments.js";
import { block, type Code, join, list, separated } from "../code/layout.js";
import { isIdentifier } from "../code/names.js";
import { quote, unionOf } from "../code/syntax.js";
import type { Declaration, Declarations } from "./declarations.js";
import { type Field, jsonNumber, type Literal, nothing, type ObjectShape, type Shape } from "./shape.js";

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

/** Writes shapes as TypeScript types, the same that zod infers for them. */
export class TypeWriter {
  constructor(
    private readonly declarations: Declarations,
    /** Gives a declaration's name, and imports it. */
    private readonly nameOf: (declaration: Declaration) => string,
  ) {}

  /** The shape's name if it has one, or else its type. */
  typeOf(shape: Shape, ...otherMembers: string[]): Code {
    return unite([...this.#membersOf(shape), ...otherMembers]);
  }

  /** `interface` or `type`, with the shape written out. */
  statementOf(name: string, shape: Shape): Code {
    if (shape.kind === "object" && !shape.rest && !this.#basesOf(shape).length) {
      return interfaceOf(name, this.#fieldsOf(shape));
    }
    return join(`export type ${name} = `, unite(this.#writtenOut(shape)), ";");
  }

  /** A member of an interface. */
  fieldOf(field: Field, ...otherMembers: string[]): (end: string) => Code {
    const key = (isIdentifier(field.name) ? field.name : quote(field.name)) + (field.required ? "" : "?");
    const isOpen = field.required || field.shape.kind === "unknown";
    const type = this.typeOf(field.shape, ...otherMembers, ...(isOpen ? [] : ["undefined"]));
    return (end) => described(field, join(`${key}: `, type, end));
  }

  #membersOf(shape: Shape): Code[] {
    if (shape === jsonNumber) return ["number"];
    const declaration = this.declarations.of(shape);
    return declaration ? [this.nameOf(declaration)] : this.#writtenOut(shape);
  }

  /** The members of the union that the type is. Most types are a union of one. */
  #writtenOut(shape: Shape): Code[] {
    switch (shape.kind) {
      case "literals":
        return shape.values.map(literalCode);
      case "array":
        return [join(this.#operandOf(shape.item), "[]")];
      case "object":
        return [join(...separated(this.#partsOf(shape), " & "))];
      case "union":
        return shape.members.flatMap((member) =>
          this.#isIntersection(member) ? this.#operandOf(member) : this.#membersOf(member),
        );
      case "intersection":
        return [
          join(
            ...separated(
              shape.members.map((member) => this.#operandOf(member)),
              " & ",
            ),
          ),
        ];
      case "named":
        return this.#membersOf(shape);
      default:
        return [plainTypes[shape.kind]];
    }
  }

  /** The type, in parentheses if it has an operator. */
  #operandOf(shape: Shape): Code {
    const members = this.#membersOf(shape);
    if (members.length > 1) return unionOf(members, true);
    return this.#isIntersection(shape) ? join("(", ...members, ")") : join(...members);
  }

  #isIntersection(shape: Shape): boolean {
    if (shape === nothing || this.declarations.of(shape)) return false;
    if (shape.kind !== "object") return shape.kind === "intersection";
    return this.#basesOf(shape).length > 0 || (shape.rest !== undefined && shape.fields.length > 0);
  }

  #basesOf(shape: ObjectShape): readonly ObjectShape[] {
    const { bases, onlyAdds } = this.declarations.graph.extensionOf(shape);
    return onlyAdds ? bases : [];
  }

  #partsOf(shape: ObjectShape): Code[] {
    const bases = this.#basesOf(shape).map((base) => this.typeOf(base));
    const fields = this.#fieldsOf(shape).map((field) => field(""));
    const others = shape.rest ? [join("[key: string]: ", this.typeOf(shape.rest))] : [];
    const literals = [fields, others].filter((members) => members.length);
    return [...bases, ...literals.map((members) => list("{", members, "}", { padding: " ", mark: ";" }))];
  }

  #fieldsOf(shape: ObjectShape): ((end: string) => Code)[] {
    const hasBases = this.#basesOf(shape).length > 0;
    const fields = hasBases ? this.declarations.graph.extensionOf(shape).own : shape.fields;
    const others = hasBases || shape.rest ? [] : [(end: string) => `[key: string]: unknown${end}`];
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
