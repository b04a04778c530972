// A class with a private member is a new type in each file that declares it. So a declaration is written once, as
// CommonJS, which ESM can import too: an SDK in one format then fits an app in the other. Only what leads to another
// package is written in both formats, since that package's types may differ between them.
import { mkdirSync, writeFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, posix, relative, sep } from "node:path";
import ts from "typescript";
import { dist, entries, root } from "./entry-points.js";

/** The text of each declaration file, by its path in the source, less the extension. */
type Declarations = Map<string, string>;

/** Checks the source's types, and writes the declarations that the entries lead to. */
export function writeDeclarations(): void {
  const declarations = emit();
  const reached = (name: string): string[] => [...reachedFrom(name, declarations)];
  const isInBothFormats = (name: string): boolean => name in entries || reached(name).some(namesPackage);
  const namesPackage = (name: string): boolean => specifiersIn(declarations.get(name)).some(isPackage);

  for (const name of new Set(Object.keys(entries).flatMap(reached))) {
    const text = declarations.get(name) ?? "";
    const cjs = withImports(name, text, () => "cjs");
    write(`${placeOf(name)}.d.cts`, cjs);
    if (!isInBothFormats(name)) continue;
    const esm = withImports(name, text, (target) => (isInBothFormats(target) ? "js" : "cjs"));
    write(`${placeOf(name)}.d.ts`, esm);
  }
}

function emit(): Declarations {
  const { config } = ts.readConfigFile(join(root, "tsconfig.build.json"), ts.sys.readFile);
  const { fileNames, options, errors } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const program = ts.createProgram(fileNames, { ...options, emitDeclarationOnly: true });
  const declarations: Declarations = new Map();
  const { diagnostics } = program.emit(undefined, (file, text) => {
    declarations.set(
      relative(dist, file)
        .replaceAll(sep, "/")
        .replace(/\.d\.ts$/, ""),
      text,
    );
  });
  const complaints = [...errors, ...ts.getPreEmitDiagnostics(program), ...diagnostics];
  if (complaints.length) throw new Error(ts.formatDiagnostics(complaints, ts.createCompilerHost(options)));
  return declarations;
}

const isOurs = (specifier: string): boolean => specifier.startsWith(".");
const isPackage = (specifier: string): boolean => !isOurs(specifier) && !isBuiltin(specifier);
const nameOf = (specifier: string, importer: string): string =>
  posix.join(posix.dirname(importer), specifier).replace(/\.js$/, "");

/** An entry's declarations lie beside its JavaScript, where TypeScript looks for them. */
const placeOf = (name: string): string => (name in entries ? name : `types/${name}`);

function specifiersIn(text = ""): string[] {
  return ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);
}

/** A file, and all of ours that it imports, directly or not. */
function reachedFrom(start: string, declarations: Declarations): Set<string> {
  const names = new Set([start]);
  for (const name of names) {
    for (const specifier of specifiersIn(declarations.get(name)).filter(isOurs)) names.add(nameOf(specifier, name));
  }
  return names;
}

/** Points a file's imports at the places where their declarations are written. */
function withImports(name: string, text: string, extensionOf: (target: string) => string): string {
  return text.replace(/(?<=from "|import\("|import ")\.[^"]*\.js(?=")/g, (specifier) => {
    const target = nameOf(specifier, name);
    const path = posix.relative(posix.dirname(placeOf(name)), placeOf(target));
    return `${path.startsWith(".") ? "" : "./"}${path}.${extensionOf(target)}`;
  });
}

function write(path: string, text: string): void {
  mkdirSync(dirname(join(dist, path)), { recursive: true });
  writeFileSync(join(dist, path), text);
}
