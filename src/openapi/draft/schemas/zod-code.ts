import { described } from "../code/comments.js";
import { type Code, join } from "../code/layout.js";
import { arrayOf, call, chain, keyOf, labelled, objectOf, property, quote } from "../code/syntax.js";
import type { Declaration, Declarations } from "./declarations.js";
import type { ShapeGraph } from "./graph.js";
import { type Field, type Literals, nothing, type ObjectShape, resolved, type Shape, type Union } from "./shape.js";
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

/** Writes shapes as zod schemas. */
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

  #chainOf(shape: Shape): Chain {
    const declaration = this.declarations.of(shape);
    if (!declaration) return this.#writtenOut(shape);
    const name = this.nameOf(declaration);
    return this.isWritten(declaration) ? [name] : ["z", call(".lazy", `() => ${name}`)];
  }

  #codeOf(shape: Shape): Code {
    return codeOf(this.#chainOf(shape));
  }

  #writtenOut(shape: Shape): Chain {
    switch (shape.kind) {
      case "literals":
        return ["z", literalsCall(shape)];
      case "array":
        return ["z", call(".array", this.#codeOf(shape.item))];
      case "object":
        return this.#object(shape);
      case "union":
        return this.#union(shape);
      case "intersection": {
        const [first = nothing, ...others] = shape.members;
        return [...this.#chainOf(first), ...others.map((member) => call(".and", this.#codeOf(member)))];
      }
      case "named":
        return this.#chainOf(shape);
      default:
        return ["z", plainCalls[shape.kind]];
    }
  }

  #object(shape: ObjectShape): Chain {
    const { graph } = this.declarations;
    const { bases, omitted, own } = graph.extensionOf(shape);
    const [first, ...others] = bases;
    const fields = objectOf(own.map((field) => this.#field(field)));
    if (!first) {
      const rest = shape.rest && this.#codeOf(shape.rest);
      if (!rest) return ["z", call(".looseObject", fields)];
      return own.length
        ? ["z", call(".object", fields), call(".catchall", rest)]
        : ["z", call(".record", "z.string()", rest)];
    }
    if (isIntersection(shape, graph)) {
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
    const [head, ...calls] = this.#chainOf(field.shape);
    if (!field.required) {
      const isNullable = calls.at(-1) === ".nullable()";
      if (isNullable) calls.pop();
      calls.push(isNullable ? ".nullish()" : ".optional()");
    }
    return described(field, labelled(`${keyOf(field.name)}:`, codeOf([head, ...calls])));
  }

  #union(shape: Union): Chain {
    const members = shape.members.filter((member) => member !== nothing);
    const nullable = members.length < shape.members.length ? [".nullable()"] : [];
    const [first = nothing] = members;
    if (members.length === 1) return [...this.#chainOf(first), ...nullable];
    const options = arrayOf(members.map((member) => this.#codeOf(member)));
    const tag = usableTagOf(shape, this.declarations.graph);
    return [
      "z",
      tag === undefined ? call(".union", options) : call(".discriminatedUnion", quote(tag), options),
      ...nullable,
    ];
  }
}

/** An object cannot extend a schema whose type is written by hand, so it is joined to it. */
function isIntersection(shape: ObjectShape, graph: ShapeGraph): boolean {
  return graph.extensionOf(shape).bases.some((base) => graph.isAnnotated(base) || isIntersection(base, graph));
}

/** A union's tag, if zod can pick the member by it: each is an object that needs it, and no two share a value. */
export function usableTagOf({ tag, members }: Union, graph: ShapeGraph): string | undefined {
  if (tag === undefined) return undefined;
  const values = new Set<unknown>();
  for (const member of members.filter((one) => one !== nothing).map(resolved)) {
    if (member.kind !== "object" || isIntersection(member, graph)) return undefined;
    const field = member.fields.find(({ name }) => name === tag);
    const shape = field?.required ? resolved(field.shape) : undefined;
    if (shape?.kind !== "literals" || shape.values.some((value) => values.has(value))) return undefined;
    for (const value of shape.values) values.add(value);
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
