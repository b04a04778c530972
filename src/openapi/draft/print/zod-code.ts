import { described } from "../code/comments.js";
import { type Code, join } from "../code/layout.js";
import { arrayOf, call, chain, keyOf, labelled, objectOf, property, quote } from "../code/syntax.js";
import type { Declaration, Declarations } from "../types/declarations.js";
import type { TypeGraph } from "../types/graph.js";
import { type Field, type Literals, nothing, type ObjectType, resolved, type Type, type Union } from "../types/type.js";
import { literalCode } from "./type-code.js";

/** `z` or a schema's name, and the calls that follow it. */
type Chain = readonly [head: string, ...calls: Code[]];

const plainCalls = {
  unknown: ".unknown()",
  null: ".null()",
  string: ".string()",
  number: ".number()",
  integer: ".int()",
  bigint: ".bigint()",
  boolean: ".boolean()",
  blob: ".instanceof(Blob)",
};

/** Writes types as zod schemas. */
export class ZodWriter {
  constructor(
    private readonly declarations: Declarations,
    /** Gives a declaration's name, and imports it. */
    private readonly nameOf: (declaration: Declaration) => string,
    /** False for a declaration that comes later, in a circle. */
    private readonly isWritten: (declaration: Declaration) => boolean,
  ) {}

  valueOf({ body, ownsBody, named }: Declaration): Code {
    if (named?.code) return named.code;
    return codeOf(ownsBody ? this.#writtenOut(body) : this.#chainOf(body));
  }

  #chainOf(type: Type): Chain {
    const declaration = this.declarations.of(type);
    if (!declaration) return this.#writtenOut(type);
    const name = this.nameOf(declaration);
    return this.isWritten(declaration) ? [name] : ["z", call(".lazy", `() => ${name}`)];
  }

  #codeOf(type: Type): Code {
    return codeOf(this.#chainOf(type));
  }

  #writtenOut(type: Type): Chain {
    switch (type.kind) {
      case "literals":
        return ["z", literalsCall(type)];
      case "array":
        return ["z", call(".array", this.#codeOf(type.item))];
      case "object":
        return this.#object(type);
      case "union":
        return this.#union(type);
      case "intersection": {
        const [first = nothing, ...others] = type.members;
        return [...this.#chainOf(first), ...others.map((member) => call(".and", this.#codeOf(member)))];
      }
      case "named":
        return this.#chainOf(type);
      default:
        return ["z", plainCalls[type.kind]];
    }
  }

  #object(type: ObjectType): Chain {
    const { graph } = this.declarations;
    const { bases, omitted, own } = graph.extensionOf(type);
    const [first, ...others] = bases;
    const fields = objectOf(own.map((field) => this.#field(field)));
    if (!first) {
      const rest = type.rest && this.#codeOf(type.rest);
      if (!rest) return ["z", call(".looseObject", fields)];
      return own.length
        ? ["z", call(".object", fields), call(".catchall", rest)]
        : ["z", call(".record", "z.string()", rest)];
    }
    if (isIntersection(type, graph)) {
      const parts = [
        ...others.map((base) => this.#codeOf(base)),
        ...(own.length ? [call("z.looseObject", fields)] : []),
      ];
      return [...this.#chainOf(first), ...parts.map((part) => call(".and", part))];
    }
    return [
      ...this.#chainOf(first),
      ...others.map((base) => call(".extend", join(this.#codeOf(base), ".shape"))),
      ...(omitted.length ? [call(".omit", objectOf(omitted.map((name) => property(name, "true"))))] : []),
      ...(own.length ? [call(".extend", fields)] : []),
    ];
  }

  #field(field: Field): Code {
    const [head, ...calls] = this.#chainOf(field.type);
    if (!field.required) {
      const isNullable = calls.at(-1) === ".nullable()";
      if (isNullable) calls.pop();
      calls.push(isNullable ? ".nullish()" : ".optional()");
    }
    return described(field, labelled(`${keyOf(field.name)}:`, codeOf([head, ...calls])));
  }

  #union(type: Union): Chain {
    const members = type.members.filter((member) => member !== nothing);
    const nullable = members.length < type.members.length ? [".nullable()"] : [];
    const [first = nothing] = members;
    if (members.length === 1) return [...this.#chainOf(first), ...nullable];
    const options = arrayOf(members.map((member) => this.#codeOf(member)));
    const tag = usableTagOf(type, this.declarations.graph);
    return [
      "z",
      tag === undefined ? call(".union", options) : call(".discriminatedUnion", quote(tag), options),
      ...nullable,
    ];
  }
}

/** An object cannot extend a schema whose type is written by hand, so it is joined to it. */
function isIntersection(type: ObjectType, graph: TypeGraph): boolean {
  return graph.extensionOf(type).bases.some((base) => graph.isAnnotated(base) || isIntersection(base, graph));
}

/** A union's tag, if zod can pick the member by it: each is an object that needs it, and no two share a value. */
export function usableTagOf({ tag, members }: Union, graph: TypeGraph): string | undefined {
  if (tag === undefined) return undefined;
  const values = new Set<unknown>();
  for (const member of members.filter((one) => one !== nothing).map(resolved)) {
    if (member.kind !== "object" || isIntersection(member, graph)) return undefined;
    const field = member.fields.find(({ name }) => name === tag);
    const type = field?.required ? resolved(field.type) : undefined;
    if (type?.kind !== "literals" || type.values.some((value) => values.has(value))) return undefined;
    for (const value of type.values) values.add(value);
  }
  return tag;
}

function literalsCall({ values }: Literals): Code {
  const literals = values.map(literalCode);
  if (literals.length === 1) return call(".literal", ...literals);
  // zod keeps an enum's values as the keys of an object, where `__proto__` would be lost.
  const isEnum = values.every((value) => typeof value === "string" && value !== "__proto__");
  return call(isEnum ? ".enum" : ".literal", arrayOf(literals));
}

function codeOf([head, ...calls]: Chain): Code {
  const [first, ...others] = calls;
  // Formatters keep the first call beside a name that starts with a capital.
  if (head === "z" || !first) return chain(head, calls);
  return others.length < 2 ? join(head, ...calls) : chain(join(head, first), others);
}
