import { posix } from "node:path";
import { type Code, join, list, render } from "./layout.js";
import { quote } from "./syntax.js";

/** A file that is being written. It imports what its code has used. */
export class SourceFile {
  /** For each module, whether each name is needed as a value. */
  readonly #imports = new Map<string, Map<string, boolean>>();
  readonly #namespaces = new Map<string, string>();
  readonly #statements: Code[] = [];

  /** The path is relative to the draft's folder, with slashes. */
  constructor(readonly path: string) {}

  /** Imports a value from a package, or from a file of the draft by its path. Returns the name. */
  use(name: string, source: string): string {
    this.#namesFrom(source).set(name, true);
    return name;
  }

  /** Imports a whole module under a name, and returns the name. */
  useAll(name: string, source: string): string {
    this.#namespaces.set(source, name);
    this.#namesFrom(source);
    return name;
  }

  useType(name: string, source: string): string {
    const names = this.#namesFrom(source);
    if (!names.has(name)) names.set(name, false);
    return name;
  }

  importsFrom(source: string): string[] {
    return [...(this.#imports.get(source)?.keys() ?? [])];
  }

  /** Adds statements that belong together, after a blank line. */
  add(...statements: Code[]): void {
    this.#statements.push("", ...statements);
  }

  /** How this file names a package or another file. */
  specifierOf(source: string): string {
    if (!source.endsWith(".ts")) return source;
    const relative = posix.relative(posix.dirname(`/${this.path}`), `/${source}`).replace(/\.ts$/, ".js");
    return relative.startsWith("../") ? relative : `./${relative}`;
  }

  toString(): string {
    const imports = [...this.#imports]
      .filter(([source]) => source !== this.path)
      .map(([source, names]) => ({
        specifier: this.specifierOf(source),
        names,
        namespace: this.#namespaces.get(source),
      }))
      .sort((a, b) => distanceOf(b.specifier) - distanceOf(a.specifier) || compareNames(a.specifier, b.specifier))
      .map(({ specifier, names, namespace }) => {
        return namespace ? `import * as ${namespace} from ${quote(specifier)};` : importOf(specifier, names);
      });
    const lines = [...imports, ...this.#statements].map((statement) => render(statement));
    return `${lines.join("\n").trimStart() || "export {};"}\n`;
  }

  #namesFrom(source: string): Map<string, boolean> {
    const names = this.#imports.get(source) ?? new Map<string, boolean>();
    this.#imports.set(source, names);
    return names;
  }
}

/** Packages are imported first, then files from the farthest to the nearest. */
function distanceOf(specifier: string): number {
  return specifier.startsWith(".") ? specifier.split("../").length : Number.MAX_SAFE_INTEGER;
}

const collator = new Intl.Collator("en", { numeric: true, caseFirst: "upper" });

/** As Biome sorts imports: by the first character that differs, with `A` before `a` before `B`. */
export function compareNames(first: string, second: string): number {
  let index = 0;
  while (index < first.length && first[index] === second[index]) index++;
  const [one, other] = [first.charAt(index), second.charAt(index)];
  return one.toLowerCase() === other.toLowerCase() ? collator.compare(one, other) : collator.compare(first, second);
}

function importOf(specifier: string, names: ReadonlyMap<string, boolean>): Code {
  const hasValue = [...names.values()].includes(true);
  const items = [...names.keys()]
    .sort(compareNames)
    .map((name) => (hasValue && !names.get(name) ? `type ${name}` : name));
  return namesFrom(hasValue ? "import" : "import type", items, specifier);
}

/** An import or export of names. */
export function namesFrom(keyword: string, names: readonly string[], specifier: string): Code {
  const braces = names.length === 1 ? `{ ${names[0]} }` : list("{", names, "}", { padding: " " });
  return join(`${keyword} `, braces, ` from ${quote(specifier)};`);
}
