// Imports and export lists are not merged as text. They are worked out from the merged code.
import { posix } from "node:path";
import { namesOnTheirSides } from "./conflicts.js";
import { textWithBindings, type Wanted } from "./import-text.js";
import { type Binding, declarationsOf, type Module, type Modules, resolveImport, type Versions } from "./module.js";

export class Imports {
  readonly #versions: Versions;
  readonly #merged: Modules;
  /** The file that exports each declared name. */
  readonly #homes = new Map<string, string>();
  readonly #draftedNames: ReadonlySet<string>;
  readonly #exports = new Map<Module, Wanted[]>();

  constructor(versions: Versions, merged: Modules) {
    this.#versions = versions;
    this.#merged = merged;
    this.#draftedNames = new Set([versions.base, versions.theirs].flatMap(declarationsOf).map(({ name }) => name));
    for (const { name, isExported, module } of declarationsOf(merged)) {
      const isDrafted = versions.theirs.get(module.path)?.names.has(name);
      if (isExported && (isDrafted || !this.#homes.has(name))) this.#homes.set(name, module.path);
    }
  }

  /** The text of a merged file with the right imports. `origins` are the files from which code came into it. */
  mend(module: Module, origins: readonly Module[]): string {
    const wanted = [...this.#importsOf(module, origins), ...this.#exportsOf(module)];
    return textWithBindings(module, wanted);
  }

  #importsOf(module: Module, origins: readonly Module[]): Wanted[] {
    const { path } = module;
    const [ours, theirs] = [this.#versions.ours.get(path), this.#versions.theirs.get(path)];
    const uses = usesIn(module);
    const earlierUses = ours === module ? uses : ours && usesIn(ours);
    const existing = module.bindings.flatMap((binding): Wanted[] => {
      const { keyword, name } = binding;
      const wasUnused = ours?.importOf(name) && !earlierUses?.has(name);
      const isNeeded = (uses.has(name) || wasUnused) && (!module.names.has(name) || ours?.names.has(name));
      return keyword === "import" && isNeeded ? [{ ...binding, previous: binding }] : [];
    });
    const contexts = [theirs, ours, ...origins].filter((context) => context !== undefined);
    const missing = [...uses.keys()].filter((name) => !module.names.has(name) && !module.importOf(name));
    const added = missing.flatMap((name) => {
      const found = contexts.map((context) => bindingIn(context, name, path)).find(Boolean);
      return found ?? [];
    });
    return [...existing, ...added].map((binding) => {
      const drafted = theirs?.importOf(binding.name);
      const hasBecomeType = drafted?.isType && !this.#versions.base.get(path)?.importOf(binding.name)?.isType;
      const hasBecomeValue = uses.get(binding.name) === "value" && earlierUses?.get(binding.name) !== "value";
      const isType = binding.isType ? !hasBecomeValue : Boolean(hasBecomeType) && uses.get(binding.name) !== "value";
      return { ...(this.#redirected(binding, path) ?? binding), isType };
    });
  }

  #exportsOf(module: Module): Wanted[] {
    const known = this.#exports.get(module);
    if (known) return known;
    // Files may export from each other in a cycle.
    this.#exports.set(module, []);
    const { path } = module;
    const keyOf = (one: Binding): string => (one.name === "*" ? `* ${this.#resolve(path, one) ?? one.from}` : one.name);
    const exportsIn = (version?: Module): Binding[] =>
      version?.bindings.filter((one) => one.keyword === "export") ?? [];
    const byKey = (version?: Module): Map<string, Binding> =>
      new Map(exportsIn(version).map((one) => [keyOf(one), one]));
    const [base, theirs] = [byKey(this.#versions.base.get(path)), byKey(this.#versions.theirs.get(path))];
    const existing = byKey(module);
    const kept = exportsIn(module).flatMap((binding): Wanted[] => {
      const [before, after] = [base.get(keyOf(binding)), theirs.get(keyOf(binding))];
      // A file of schemas that the new draft lacks may still hold the author's.
      if (before && !after && binding.name !== "*") return [];
      const isType = before && after && before.isType !== after.isType ? after.isType : binding.isType;
      return [{ ...binding, isType, previous: binding }];
    });
    const added = [...theirs].filter(([key]) => !base.has(key) && !existing.has(key)).map(([, binding]) => binding);
    const wanted = [...kept, ...added].flatMap((binding) => this.#redirected(binding, path) ?? []);
    this.#exports.set(module, wanted);
    return wanted;
  }

  /** The binding, from the file that has the name by now. Undefined if the name or the file is gone. */
  #redirected(binding: Wanted, importer: string): Wanted | undefined {
    const target = this.#resolve(importer, binding);
    if (target === undefined) return binding;
    if (binding.imported === "*" || binding.imported === "default")
      return this.#merged.has(target) ? binding : undefined;
    if (this.#provides(target, binding.imported, new Set())) return binding;
    const home = this.#homes.get(binding.imported);
    if (home === importer) return undefined;
    if (home !== undefined) return { ...binding, from: specifierOfFile(importer, home) };
    return this.#draftedNames.has(binding.imported) ? undefined : binding;
  }

  #provides(path: string, name: string, seen: Set<string>): boolean {
    const module = this.#merged.get(path);
    if (!module || seen.has(path)) return false;
    seen.add(path);
    const isListed = (): boolean =>
      module.program.body.some(
        (node) =>
          node.type === "ExportNamedDeclaration" &&
          !node.source &&
          node.specifiers.some(({ exported }) => exported.type === "Identifier" && exported.name === name),
      );
    if (module.names.has(name) || isListed()) return true;
    return this.#exportsOf(module).some((binding) => {
      if (binding.name !== "*") return binding.name === name;
      const target = this.#resolve(path, binding);
      return target === undefined ? !this.#homes.has(name) : this.#provides(target, name, seen);
    });
  }

  /** A file that any version of the SDK has. */
  #resolve(importer: string, { from }: Binding): string | undefined {
    const { base, ours, theirs } = this.#versions;
    return resolveImport(importer, from, (path) => ours.has(path) || theirs.has(path) || base.has(path));
  }
}

/** Each name that the code uses, and whether any use is as a value. */
function usesIn(module: Module): Map<string, "type" | "value"> {
  const uses = new Map<string, "type" | "value">();
  for (const name of namesOnTheirSides(module.text)) uses.set(name, "type");
  for (const { node, space, qualifier } of [...module.references.values()].flat()) {
    if (!qualifier && uses.get(node.name) !== "value") uses.set(node.name, space);
  }
  return uses;
}

/** How `importer` gets what a name means in `context`. */
function bindingIn(context: Module, name: string, importer: string): Binding | undefined {
  if (context.names.has(name)) {
    const from = specifierOfFile(importer, context.path);
    return {
      keyword: "import",
      from,
      imported: name,
      name,
      isType: !context.declarations.some(({ symbol }) => symbol === `value ${name}`),
    };
  }
  const binding = context.importOf(name);
  if (!binding?.from.startsWith(".")) return binding;
  return { ...binding, from: specifierOf(importer, posix.join(posix.dirname(context.path), binding.from)) };
}

function specifierOfFile(importer: string, path: string): string {
  return specifierOf(importer, path.replace(/tsx?$/, "js"));
}

function specifierOf(importer: string, target: string): string {
  // The folders stand for those above the SDK, to which an author's import may lead.
  const root = "/_".repeat(importer.length + target.length);
  const path = posix.relative(posix.join(root, posix.dirname(importer)), posix.join(root, target));
  return path.startsWith("../") ? path : `./${path}`;
}
