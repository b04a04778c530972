import { described } from "../code/comments.js";
import { compareNames, SourceFile } from "../code/source-file.js";
import { quote } from "../code/syntax.js";
import type { Declaration } from "../types/declarations.js";
import { builderFiles } from "./schema-builders.js";
import { schemasPath, type TypeContext, TypePrinter } from "./type-code.js";
import { ZodPrinter } from "./zod-code.js";

/** `schemas.ts`, and the files behind it. Each has its types in the order of their names. */
export function schemaFiles(types: TypeContext): SourceFile[] {
  const main = new SourceFile(schemasPath);
  const files = new Map([[schemasPath, main]]);
  for (const [declaration] of [...types.names].sort(([, a], [, b]) => compareNames(a, b))) {
    const file = files.get(pathOf(declaration)) ?? new SourceFile(pathOf(declaration));
    files.set(file.path, file);
    file.add(
      described(declaration.named ?? {}, new TypePrinter(file, types, pathOf).statementOf(declaration)),
      ...(types.typesOnly ? [] : [new ZodPrinter(file, types, pathOf).statementOf(declaration)]),
    );
  }
  const parts = [...files.keys()].filter((path) => path !== schemasPath).sort(compareNames);
  const keyword = types.typesOnly ? "export type" : "export";
  if (parts.length > 0) main.add(...parts.map((path) => `${keyword} * from ${quote(main.specifierOf(path))};`));
  return [...files.values(), ...builderFiles([...files.values()])];
}

function pathOf({ group }: Declaration): string {
  return group === undefined ? schemasPath : `schemas/${group}.ts`;
}
