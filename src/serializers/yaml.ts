import { type Document, isScalar, type Node, parseDocument, stringify, visit } from "yaml";
import { RestError, refuse } from "../errors/rest-error.js";
import type { Serializer } from "../http/serializer.js";
import { maxDepth, tooDeep, withinStack } from "./nesting.js";

/** Bounds both the aliases in a document and how far they multiply one another. */
const maxAliases = 1000;

/** One YAML 1.2 document. As in JSON, an integer that is not safe as a `number` is a `bigint`. */
export function yaml(): Serializer {
  return {
    name: "YAML",
    mediaTypes: ["application/yaml", "application/x-yaml", "text/yaml"],
    // Quoting for 1.1 as well keeps `no` and `12:30` strings in the many readers that never moved on.
    serialize: (value) =>
      stringify(value, { aliasDuplicateObjects: false, compat: "yaml-1.1" }) ?? refuse("undefined is not a YAML value"),
    deserialize: (body) => withinStack(() => read(body.text())),
  };
}

function read(text: string): unknown {
  // The library's own check for repeated keys is quadratic, and its pretty errors quote the body.
  const options = { intAsBigInt: true, uniqueKeys: false, prettyErrors: false, logLevel: "error" } as const;
  const source = text.replace(/\r(?!\n)/g, "\n");
  const document = parseDocument(source, options);
  const [error] = document.errors;
  if (error?.code === "RESOURCE_EXHAUSTION") throw tooDeep();
  if (error?.code === "MULTIPLE_DOCS") throw new SyntaxError("it holds more than one document");
  if (error) throw new SyntaxError(`${error.message}, at line ${source.slice(0, error.pos[0]).split("\n").length}`);
  if (!document.contents) throw new SyntaxError("it holds no document");
  prepare(document);
  try {
    return document.toJS({ maxAliasCount: maxAliases });
  } catch (cause) {
    throw /Excessive alias/.test(Object(cause).message) ? tooManyAliases() : cause;
  }
}

function prepare(document: Document): void {
  let aliases = 0;
  visit(document, {
    Alias(_, alias, path) {
      if (++aliases > maxAliases) throw tooManyAliases();
      const isCircular = path.some(
        (node) => (node as Node).anchor === alias.source && alias.resolve(document) === node,
      );
      if (isCircular) throw new RestError("limit", `the alias *${alias.source} holds itself`);
    },
    Scalar(_, scalar) {
      if (typeof scalar.value === "bigint" && Number.isSafeInteger(Number(scalar.value)))
        scalar.value = Number(scalar.value);
    },
    Map(_, { items }, path) {
      if (depthOf(path) >= maxDepth) throw tooDeep();
      const keys = new Set<string>();
      for (const { key } of items) {
        if (!isScalar(key) || typeof key.value === "symbol") continue;
        if (keys.size === keys.add(`${key.value}`).size)
          throw new SyntaxError(`the key ${key.value} stands twice in one map`);
      }
    },
    Seq(_, __, path) {
      if (depthOf(path) >= maxDepth) throw tooDeep();
    },
  });
}

function depthOf(path: readonly object[]): number {
  return path.filter((node) => "items" in node).length;
}

function tooManyAliases(): RestError {
  return new RestError("limit", `it has, or expands to, more than ${maxAliases} aliases`);
}
