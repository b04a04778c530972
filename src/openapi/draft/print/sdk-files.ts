import { compareNames, namesFrom, SourceFile } from "../code/source-file.js";
import { quote } from "../code/syntax.js";
import type { SampleCall, Sdk } from "../model.js";
import type { Notes } from "../notes.js";
import { callsFile } from "./calls-file.js";
import { clientFile, clientPath } from "./client-file.js";
import { encodingFiles } from "./encoding-file.js";
import { readmeOf } from "./readme.js";
import { resourceFiles, resourcePathOf } from "./resource-files.js";
import { schemaFiles } from "./schema-files.js";
import { securityFiles, securityPath } from "./security-file.js";
import type { TypeContext } from "./type-code.js";
import { schemasPath } from "./type-code.js";

/** The text of each file, by its path. */
export function printSdk(
  sdk: Sdk,
  calls: readonly SampleCall[],
  types: TypeContext,
  notes: Notes,
): Map<string, string> {
  const resources = resourceFiles(sdk, types);
  const files = [
    indexFile(sdk),
    clientFile(sdk, types),
    ...securityFiles(sdk),
    callsFile(sdk, calls, notes),
    ...encodingFiles(resources),
    ...schemaFiles(types),
    ...resources,
  ];
  return new Map([...files.map((file) => [file.path, String(file)] as const), ["README.md", readmeOf(sdk, types)]]);
}

function indexFile({ clientName, credentialsName, credentials, methods }: Sdk): SourceFile {
  const file = new SourceFile("index.ts");
  const types = new Map<string, string[]>(credentials.length ? [[securityPath, [credentialsName]]] : []);
  for (const { queryName, resource } of methods.values()) {
    if (queryName) types.set(resourcePathOf(resource), [...(types.get(resourcePathOf(resource)) ?? []), queryName]);
  }
  const exports = new Map([
    [clientPath, namesFrom("export", [clientName], file.specifierOf(clientPath))],
    [schemasPath, `export * from ${quote(file.specifierOf(schemasPath))};`],
  ]);
  for (const [path, names] of types)
    exports.set(path, namesFrom("export type", names.sort(compareNames), file.specifierOf(path)));
  file.add(...[...exports].sort(([a], [b]) => compareNames(a, b)).map(([, code]) => code));
  return file;
}
