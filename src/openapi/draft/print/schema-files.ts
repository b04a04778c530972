import { described } from "../code/comments.js";
import { type Code, join, list } from "../code/layout.js";
import { compareNames, SourceFile } from "../code/source-file.js";
import { labelled, quote } from "../code/syntax.js";
import type { Declaration, Declarations } from "../types/declarations.js";
import type { TypeGraph } from "../types/graph.js";
import type { Type } from "../types/type.js";
import { reachedFrom } from "../types/usage.js";
import { TypeWriter } from "./type-code.js";
import { usableTagOf, ZodWriter } from "./zod-code.js";

export const schemasPath = "schemas.ts";

/** With more schemas than this, each resource at the top gets a file for those that it alone uses. */
const maxInOneFile = 100;

/** `schemas.ts`, and the files behind it. `users` has the types that each resource at the top uses, by file name. */
export function schemaFiles(declarations: Declarations, users: ReadonlyMap<string, readonly Type[]>): SourceFile[] {
  const { graph } = declarations;
  const owners = declarations.all.length > maxInOneFile ? ownersOf(users, graph) : undefined;
  const pathOf = ({ anchor }: Declaration): string =>
    owners ? `schemas/${owners.get(anchor) ?? "unused"}.ts` : schemasPath;
  const positions = new Map(graph.inOrder.map((type, index) => [type, index]));
  const positionOf = ({ anchor }: Declaration): number => positions.get(anchor) ?? 0;
  const tagged = taggedTypesOf(graph);
  const main = new SourceFile(schemasPath);
  const files = new Map([[schemasPath, main]]);
  const written = new Set<Declaration>();

  for (const declaration of [...declarations.all].sort((a, b) => positionOf(a) - positionOf(b))) {
    const { name, body, anchor, named, ownsBody } = declaration;
    const file = files.get(pathOf(declaration)) ?? new SourceFile(pathOf(declaration));
    files.set(file.path, file);
    file.use("z", "zod");
    const zod = new ZodWriter(
      declarations,
      (other) => file.use(other.name, pathOf(other)),
      (other) => written.has(other),
    );
    const value = zod.valueOf(declaration);
    const remarks = named ?? {};
    if (graph.isAnnotated(anchor)) {
      const types = new TypeWriter(declarations, (other) => file.useType(other.name, pathOf(other)));
      const isAlias = !ownsBody && declarations.of(body) !== undefined;
      const type = isAlias ? join(`export type ${name} = `, types.typeOf(body), ";") : types.statementOf(name, body);
      const annotation = `z.ZodType<${name}>${tagged.has(anchor) ? " & z.core.$ZodTypeDiscriminable" : ""}`;
      file.add(described(remarks, type), join(labelled(`export const ${name}: ${annotation} =`, value), ";"));
    } else {
      file.add(described(remarks, join(labelled(`export const ${name} =`, value), ";")), inferredType(name));
    }
    written.add(declaration);
  }

  const parts = [...files.keys()].filter((path) => path !== schemasPath).sort(compareNames);
  if (parts.length) main.add(...parts.map((path) => `export * from ${quote(main.specifierOf(path))};`));
  return [...files.values()];
}

function inferredType(name: string): Code {
  return join(`export type ${name} = `, list("z.infer<", [`typeof ${name}`], ">", { marksLast: false }), ";");
}

/** The members of discriminated unions, and what their names stand for. */
function taggedTypesOf(graph: TypeGraph): Set<Type> {
  const members = graph.inOrder.flatMap((type) => {
    return type.kind === "union" && usableTagOf(type, graph) !== undefined ? type.members : [];
  });
  return reachedFrom(members, (type) => (type.kind === "named" && type.body ? [type.body] : []));
}

/** Whatever a shared type uses is shared too, so no two files import each other. */
function ownersOf(users: ReadonlyMap<string, readonly Type[]>, graph: TypeGraph): Map<Type, string> {
  const owners = new Map<Type, string>();
  for (const [user, types] of users) {
    const usesOf = (type: Type): readonly Type[] => (owners.get(type) === "shared" ? [] : graph.usesOf(type));
    for (const type of reachedFrom(types, usesOf)) owners.set(type, owners.has(type) ? "shared" : user);
  }
  return owners;
}
