import { type Code, deeper, fits, join, lineOf, lineWidth, list, render } from "../code/layout.js";
import type { SourceFile } from "../code/source-file.js";
import { arrayOf, call, chain, keyOf, labelled, objectOf, quote } from "../code/syntax.js";
import type { Declaration } from "../types/declarations.js";
import {
  anyInteger,
  childrenOf,
  type Field,
  int64,
  jsonNumber,
  type Literals,
  nothing,
  type ObjectType,
  type Type,
  type Union,
  unknownTag,
} from "../types/type.js";
import { useBuilder } from "./schema-builders.js";
import { literalCode, type TypeContext } from "./type-code.js";

/** `z`, a schema's name or a builder's call, and the calls that follow it. */
type Chain = readonly [head: Code, ...calls: Code[]];

const plainCalls = {
  unknown: ".unknown()",
  null: ".null()",
  string: ".string()",
  number: ".number()",
  integer: ".int()",
  bigint: ".bigint()",
  boolean: ".boolean()",
};

/** Those that take more than their body says. */
const builtInSchemas = new Map<Type, Code>([
  // With an exponent, an integer past 2^53 is read as a number, which `z.int()` rejects.
  [int64, call("z.union", arrayOf(['z.number().refine(Number.isInteger, "expected an integer")', "z.bigint()"]))],
  [
    jsonNumber,
    call("z.preprocess", '(value: number) => (typeof value === "bigint" ? Number(value) : value)', "z.number()"),
  ],
  [unknownTag, call("z.custom<never>", '(tag) => typeof tag === "string"', '"expected a string"')],
]);

/** Prints zod schemas in one file, and imports the names that they use. */
export class ZodPrinter {
  readonly #file: SourceFile;
  readonly #types: TypeContext;
  readonly #pathOf: (declaration: Declaration) => string;

  constructor(file: SourceFile, types: TypeContext, pathOf: (declaration: Declaration) => string) {
    this.#file = file;
    this.#types = types;
    this.#pathOf = pathOf;
  }

  /** A schema that holds others is lazy, so that it is built only when a value reaches it, and may come in any order. */
  statementOf(declaration: Declaration): Code {
    const { body, isAlias, named } = declaration;
    const name = this.#types.names.get(declaration) ?? "";
    const annotation = list(`${this.#file.useAll("z", "zod")}.ZodType<`, [name, name], ">", { marksLast: false });
    const builtIn = named && builtInSchemas.get(named);
    const schema = builtIn ?? codeOf(isAlias ? this.#chainOf(body) : this.#writtenOut(body));
    const isPlain = builtIn !== undefined || (!isAlias && childrenOf(body).length === 0);
    const value = isPlain ? schema : lazily(schema);
    const label = lineOf([`export const ${name}: `, annotation, " ="]);
    if (label && label.length <= lineWidth) return join(labelled(label, value), ";");
    return join(`export const ${name}: `, annotation, " = ", value, ";");
  }

  #chainOf(type: Type): Chain {
    const declaration = this.#types.declarations.byType.get(type);
    if (!declaration) return this.#writtenOut(type);
    return [this.#file.use(this.#types.names.get(declaration) ?? "", this.#pathOf(declaration))];
  }

  #codeOf(type: Type): Code {
    return codeOf(this.#chainOf(type));
  }

  #writtenOut(type: Type): Chain {
    switch (type.kind) {
      case "literals":
        return this.#literals(type);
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
      case "blob":
        return [useBuilder("file", this.#file)];
      default:
        return type === anyInteger ? [useBuilder("integer", this.#file)] : ["z", plainCalls[type.kind]];
    }
  }

  #literals({ values, extent }: Literals): Chain {
    const anyOfKind = `.${typeof values[0]}()`;
    if (extent === "open") return ["z", anyOfKind];
    if (extent === "sent") return [call(useBuilder("unlisted", this.#file), `z${anyOfKind}`)];
    const literals = values.map(literalCode);
    return ["z", call(".literal", ...(literals.length === 1 ? literals : [arrayOf(literals)]))];
  }

  #object({ fields, base, rest }: ObjectType): Chain {
    const shape = objectOf((base?.own ?? fields).map((field) => this.#field(field)));
    if (base) return [call(useBuilder("extended", this.#file), this.#codeOf(base.type), shape)];
    if (!rest || rest.kind === "unknown") return ["z", call(".looseObject", shape)];
    if (fields.length === 0) return ["z", call(".record", "z.string()", this.#codeOf(rest))];
    return ["z", call(".object", shape), call(".catchall", this.#codeOf(rest))];
  }

  #field({ name, type, required }: Field): Code {
    const [head, ...calls] = this.#chainOf(type);
    if (!required) {
      const isNullable = calls.at(-1) === ".nullable()";
      if (isNullable) calls.pop();
      calls.push(isNullable ? ".nullish()" : ".optional()");
    }
    return labelled(`${keyOf(name)}:`, codeOf([head, ...calls]));
  }

  #union({ members: all, tagged }: Union): Chain {
    if (tagged) {
      const cases = [...tagged.cases].map(([tag, type]) => labelled(`${keyOf(tag)}:`, this.#codeOf(type)));
      const other = tagged.other ? [this.#codeOf(tagged.other)] : [];
      return [call(useBuilder("tagged", this.#file), quote(tagged.field), objectOf(cases), ...other)];
    }
    const members = all.filter((member) => member !== nothing);
    const nullable = members.length < all.length ? [".nullable()"] : [];
    const [first = nothing] = members;
    if (members.length === 1) return [...this.#chainOf(first), ...nullable];
    return ["z", call(".union", arrayOf(members.map((member) => this.#codeOf(member)))), ...nullable];
  }
}

function lazily(schema: Code): Code {
  const start = "z.lazy(() =>";
  return {
    line: lineOf([schema], "", `${start} `, ")"),
    lead: "z.lazy(".length,
    spread(at) {
      const inside = deeper(at, 1);
      const [before, end] = [`\n${inside.indent}`, `,\n${at.indent})`];
      if (fits(start, { ...at, after: 0 })) return start + before + render(schema, inside) + end;
      const line = lineOf(["() => ", schema]);
      const below = deeper(inside, 1);
      return `z.lazy(${before}${fits(line, inside) ? line : `() =>\n${below.indent}${render(schema, below)}`}${end}`;
    },
  };
}

function codeOf([head, ...calls]: Chain): Code {
  const [first, ...others] = calls;
  // Formatters keep the first call beside a name that starts with a capital.
  if (head === "z" || !first) return chain(head, calls);
  return others.length < 2 ? join(head, ...calls) : chain(join(head, first), others);
}
