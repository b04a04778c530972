import { refuse } from "../../errors/rest-error.js";
import { Classes } from "./classes.js";
import { declarationsOf, Module, type Modules, resolveImport } from "./module.js";
import { type Edit, edited, endOf, nameOf, startOf } from "./syntax.js";

export interface Renames {
  /** The new name of each type, with its schema. */
  readonly types: ReadonlyMap<string, string>;
  /** The new name of each method, by `Class.method`. */
  readonly methods: ReadonlyMap<string, string>;
}

/** A draft without a record has no names to keep, so its classes are known by the paths in their comments. */
export function classRenames(earlier: Modules, later: Modules): Map<string, string> {
  const namesByPath = (modules: Modules): Map<string, string> => {
    const matches = [...modules.values()].flatMap(({ text }) => [
      ...text.matchAll(/`(\/.*)`\s*\*\/\nexport class (\S+)/g),
    ]);
    return new Map(matches.map(([, path = "", name = ""]) => [path.replace(/\{.*?\}/g, "{}"), name]));
  };
  const [before, after] = [namesByPath(earlier), namesByPath(later)];
  const taken = new Set(after.values());
  // A class whose path is gone must make way for another that has its name now.
  const pairs = Array.from(
    before,
    ([path, name]) => [name, after.get(path) ?? (taken.has(name) ? `Former${name}` : name)] as const,
  );
  return new Map(pairs.filter(([name, laterName]) => name !== laterName));
}

/** Renames in every file of a version. `drafted` tells the draft's declarations from an author's of the same name. */
export function renamed(modules: Modules, { types, methods }: Renames, drafted: Modules): Modules {
  if (types.size + methods.size === 0) return modules;
  const classes = new Classes(modules);
  const isDraftedHere = (name: string, path: string): boolean => {
    const home = [...drafted.values()].find(({ names }) => names.has(name))?.path ?? "";
    // The author may have moved it.
    return home === path || !modules.get(home)?.names.has(name);
  };
  checkNamesAreFree(modules, { types, methods }, classes);
  return new Map(
    Array.from(modules, ([path, module]) => {
      const isDrafted = (name: string, from?: string): boolean => {
        if (from === undefined) return module.names.has(name) && isDraftedHere(name, path);
        const target = resolveImport(path, from, (one) => modules.has(one));
        return target !== undefined && (!modules.get(target)?.names.has(name) || isDraftedHere(name, target));
      };
      const edits = [...typeEdits(module, types, isDrafted), ...methodEdits(module, methods, classes)];
      return [path, edits.length ? new Module(path, edited(module.text, edits)) : module];
    }),
  );
}

function checkNamesAreFree(modules: Modules, { types, methods }: Renames, classes: Classes): void {
  const paths = new Map(declarationsOf(modules).map(({ name, module }) => [name, module.path]));
  for (const [before, after] of types) {
    if (paths.has(before) && paths.has(after) && !types.has(after))
      refuse(`${before} cannot be renamed to ${after}, as ${paths.get(after)} declares that name already`);
  }
  for (const [before, after] of methods) {
    const [className, name] = before.split(".");
    if (
      classes.memberOf(className, name) &&
      classes.memberOf(className, after) &&
      !methods.has(`${className}.${after}`)
    )
      refuse(`${before} cannot be renamed to ${after}, as the class has that member already`);
  }
}

function typeEdits(
  module: Module,
  types: Renames["types"],
  isDrafted: (name: string, from?: string) => boolean,
): Edit[] {
  const edits: Edit[] = [];
  const locals = new Set([...module.names].filter((name) => types.has(name) && isDrafted(name)));
  for (const [statement, bindings] of module.imports) {
    const specifiers = ("specifiers" in statement && statement.specifiers) || [];
    for (const [index, specifier] of specifiers.entries()) {
      const binding = bindings[index];
      const text = binding && types.get(binding.imported);
      if (!text || !isDrafted(binding.imported, binding.from)) continue;
      const node = "imported" in specifier ? specifier.imported : "local" in specifier && specifier.local;
      if (node) edits.push({ start: startOf(node), end: endOf(node), text });
      if (binding.keyword === "import" && binding.name === binding.imported) locals.add(binding.name);
    }
  }
  for (const { node, qualifier, isShorthand } of [...module.references.values()].flat()) {
    const text = types.get(node.name);
    if (!text) continue;
    const namespace = qualifier ? module.importOf(qualifier) : undefined;
    // The node of a declared name spans its type annotation too.
    const end = startOf(node) + node.name.length;
    if (qualifier ? namespace?.imported === "*" && isDrafted(node.name, namespace.from) : locals.has(node.name))
      edits.push({ start: startOf(node), end, text: isShorthand ? `${node.name}: ${text}` : text });
  }
  for (const { 1: name = "", index } of module.text.matchAll(/(?<=\{@link )([\p{ID_Continue}$]+)/gu)) {
    if (locals.has(name)) edits.push({ start: index, end: index + name.length, text: types.get(name) ?? name });
  }
  return edits;
}

function methodEdits(module: Module, methods: Renames["methods"], classes: Classes): Edit[] {
  if (methods.size === 0) return [];
  return classes.usesIn(module).flatMap(({ className, name }) => {
    const text = classes
      .lineageOf(className)
      .map((one) => methods.get(`${one}.${nameOf(name)}`))
      .find(Boolean);
    const quote = name.type === "StringLiteral" ? 1 : 0;
    return text ? { start: startOf(name) + quote, end: endOf(name) - quote, text } : [];
  });
}
