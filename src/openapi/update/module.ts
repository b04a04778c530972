import { posix } from "node:path";
import type { Node, Program } from "@babel/types";
import { listOfProgram } from "./code-tree.js";
import { type Reference, referencesIn } from "./references.js";
import { nameOf, parseProgram, symbolsOf } from "./syntax.js";
import type { List } from "./tree.js";

/** The text of each file, by its path in the SDK's folder. */
export type Files = ReadonlyMap<string, string>;

/** The TypeScript files of one version of an SDK. */
export type Modules = ReadonlyMap<string, Module>;

export interface Versions {
  /** The earlier draft. */
  readonly base: Modules;
  /** The author's files. */
  readonly ours: Modules;
  /** The new draft. */
  readonly theirs: Modules;
}

/** One name that a file imports, or exports from another file. */
export interface Binding {
  readonly keyword: "import" | "export";
  readonly from: string;
  /** Its name there, `default` or `*`. */
  readonly imported: string;
  /** Its name here. `*` for `export *`. */
  readonly name: string;
  readonly isType: boolean;
}

/** A statement that declares something. */
export interface Declaration {
  /** `type Pet` or `value Pet`, after the file's path if it is not exported. A class counts as a value. */
  readonly id: string;
  readonly symbol: string;
  readonly name: string;
  readonly isExported: boolean;
  readonly node: Node;
  readonly module: Module;
}

/** A parsed TypeScript file. */
export class Module {
  readonly path: string;
  readonly text: string;
  readonly program: Program;
  /** The statements that import or export from another file. */
  readonly imports: ReadonlyMap<Node, readonly Binding[]>;
  readonly bindings: readonly Binding[];
  readonly declarations: readonly Declaration[];
  /** All names that it declares. */
  readonly names: ReadonlySet<string>;
  #list: List | undefined;
  #references: Map<Node, Reference[]> | undefined;

  constructor(path: string, text: string) {
    this.path = path;
    this.text = text;
    this.program = parseProgram(path, text);
    const { body } = this.program;
    this.imports = new Map(body.filter(isImport).map((node) => [node, bindingsOf(node)]));
    this.bindings = [...this.imports.values()].flat();
    this.declarations = body.flatMap((node) => {
      const isExported = node.type === "ExportNamedDeclaration";
      const symbols = symbolsOf(node).filter((symbol, index) => index === 0 || symbol.startsWith("value"));
      return symbols.map((symbol) => {
        const id = isExported ? symbol : `${path} ${symbol}`;
        return { id, symbol, name: symbol.replace(/\w+ /, ""), isExported, node, module: this };
      });
    });
    this.names = new Set(this.declarations.map(({ name }) => name));
  }

  get list(): List {
    this.#list ??= listOfProgram(this.program, this.text);
    return this.#list;
  }

  /** The references of each statement that is no import. */
  get references(): ReadonlyMap<Node, readonly Reference[]> {
    this.#references ??= new Map(
      this.program.body.filter((node) => !this.imports.has(node)).map((node) => [node, referencesIn(node)]),
    );
    return this.#references;
  }

  importOf(name: string): Binding | undefined {
    return this.bindings.find((binding) => binding.keyword === "import" && binding.name === name);
  }
}

export function isTypeScript(path: string): boolean {
  return /\.[cm]?tsx?$/.test(path) && !/\.d\.[cm]?ts$/.test(path);
}

/** Parses the TypeScript files, but for those whose text an earlier version has too. */
export function modulesOf(files: Files, ...earlier: Modules[]): Modules {
  const sources = [...files].filter(([path]) => isTypeScript(path));
  return new Map(
    sources.map(([path, text]) => {
      const same = earlier.map((modules) => modules.get(path)).find((module) => module?.text === text);
      return [path, same ?? new Module(path, text)];
    }),
  );
}

export function declarationsOf(modules: Modules): Declaration[] {
  return [...modules.values()].flatMap(({ declarations }) => declarations);
}

/** The file that an import leads to, with or without its extension. */
export function resolveImport(importer: string, from: string, exists: (path: string) => boolean): string | undefined {
  if (!from.startsWith(".")) return undefined;
  const stem = posix.join(posix.dirname(importer), from).replace(/\.[cm]?[jt]sx?$/, "");
  return [".ts", ".tsx", ".mts", ".cts", "/index.ts"].map((end) => posix.normalize(stem + end)).find(exists);
}

function isImport(node: Node): boolean {
  return "source" in node && Boolean(node.source);
}

function bindingsOf(node: Node): Binding[] {
  const from = "source" in node ? (nameOf(node.source) ?? "") : "";
  const isType = (part: Node): boolean =>
    ("importKind" in part && part.importKind === "type") || ("exportKind" in part && part.exportKind === "type");
  if (!("specifiers" in node && node.specifiers))
    return [{ keyword: "export", from, imported: "*", name: "*", isType: isType(node) }];
  return node.specifiers.map((part) => {
    const isExport = "exported" in part;
    let imported = part.type.includes("Namespace") ? "*" : "default";
    if (part.type === "ImportSpecifier") imported = nameOf(part.imported) ?? "";
    if (part.type === "ExportSpecifier") imported = nameOf(part.local) ?? "";
    const name = nameOf(isExport ? part.exported : part.local) ?? "";
    return { keyword: isExport ? "export" : "import", from, imported, name, isType: isType(node) || isType(part) };
  });
}
