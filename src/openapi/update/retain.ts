// The author's code may need methods and classes that the document has lost. They are taken out of the base, so that
// the merge counts them as the author's own.
import type { ClassDeclaration, Node } from "@babel/types";
import { reachedFrom } from "../draft/types/usage.js";
import { Classes } from "./classes.js";
import { declarationsOf, Module, type Modules, type Versions } from "./module.js";
import { declarationOf, type Edit, edited, endOf, nameOf, startOf } from "./syntax.js";

interface ClassAt {
  readonly node: ClassDeclaration;
  readonly statement: Node;
  readonly module: Module;
  /** By `Class.name`. Overloads share a name. */
  readonly members: ReadonlyMap<string, readonly Node[]>;
}

/** The versions to merge, and each method that stays as `Class.method`. */
export function retainUsed(versions: Versions): { versions: Versions; retained: string[] } {
  const [base, ours, theirs] = [classesOf(versions.base), classesOf(versions.ours), classesOf(versions.theirs)];
  const [drafted, later] = [new Classes(versions.base), new Classes(versions.theirs)];
  const resultsOf = (classes: Classes, members: readonly Node[] = []): string[] =>
    members.flatMap((member) => classes.resultOf(member) ?? []).filter((name) => base.has(name) || theirs.has(name));
  const lost = new Set<string>();
  /** The method that leads to each lost class. */
  const accessors = new Map<string, string>();
  for (const [className, { members }] of base) {
    for (const [id, nodes] of members) {
      const laterNodes = theirs.get(className)?.members.get(id);
      if (!laterNodes && (!theirs.has(className) || nodes.some(isPublicMethod))) lost.add(id);
      const results = resultsOf(drafted, nodes);
      // The old overloads cannot stand in for new ones.
      if (resultsOf(later, laterNodes).some((name) => !results.includes(name))) continue;
      for (const name of results) if (!theirs.has(name)) accessors.set(name, id);
    }
  }
  if (lost.size === 0) return { versions, retained: [] };

  const usedBy = usesOfLost(versions.ours, ours, lost);
  const extended = [...accessors.keys()].filter((name) =>
    [...(ours.get(name)?.members.keys() ?? [])].some((id) => !base.get(name)?.members.has(id)),
  );
  const needed = reachedFrom(["", ...extended], (id) => {
    const className = id.replace(/\..*/, "");
    const accessor = accessors.get(className);
    const frame = [...(base.get(className)?.members ?? [])].filter(([, [node]]) => node && !isPublicMethod(node));
    return [...(usedBy.get(id) ?? []), ...(accessor ? [className, accessor, ...frame.map(([one]) => one)] : [])];
  });

  const emptied = [...base].filter(([name]) => needed.has(name));
  const withShells = new Map(without(versions.theirs, theirs, needed));
  for (const [, { module, node, statement }] of emptied) {
    const { path, text } = module;
    const head = text.slice(endOfPrevious(module.program.body, statement, 0), startOf(node.body));
    withShells.set(path, new Module(path, `${withShells.get(path)?.text ?? ""}${head}{}\n`));
  }
  const isShown = (id: string): boolean =>
    base.get(id.replace(/\..*/, ""))?.members.get(id)?.some(isPublicMethod) ?? false;
  return {
    versions: { base: without(versions.base, base, needed), ours: versions.ours, theirs: withShells },
    retained: [...needed].filter(isShown),
  };
}

function classesOf(modules: Modules): Map<string, ClassAt> {
  const classes = new Map<string, ClassAt>();
  for (const { name, node: statement, module } of declarationsOf(modules)) {
    const node = declarationOf(statement);
    if (node.type !== "ClassDeclaration") continue;
    const members = new Map<string, Node[]>();
    for (const member of node.body.body) {
      const id = `${name}.${"key" in member ? nameOf(member.key) : ""}`;
      members.set(id, [...(members.get(id) ?? []), member]);
    }
    classes.set(name, { node, statement, module, members });
  }
  return classes;
}

function isPublicMethod(node: Node): boolean {
  const isMethod = node.type === "ClassMethod" || node.type === "TSDeclareMethod";
  return isMethod && node.kind === "method" && !node.accessibility;
}

/** The lost members that each lost member uses. Under `""` are those that any other code uses, but for sample calls. */
function usesOfLost(
  modules: Modules,
  classes: ReadonlyMap<string, ClassAt>,
  lost: ReadonlySet<string>,
): Map<string, string[]> {
  const resolver = new Classes(modules);
  const usedBy = new Map<string, string[]>();
  for (const module of modules.values()) {
    if (module.path === "calls.ts") continue;
    const users = [...module.names]
      .flatMap((name) => [...(classes.get(name)?.members ?? [])])
      .filter(([id]) => lost.has(id));
    for (const { className, name, isDeclaration } of resolver.usesIn(module)) {
      const used = resolver
        .lineageOf(className)
        .map((one) => `${one}.${nameOf(name)}`)
        .find((id) => lost.has(id));
      const isAround = (node: Node): boolean => startOf(node) <= startOf(name) && startOf(name) < endOf(node);
      const [user = ""] = users.find(([, nodes]) => nodes.some(isAround)) ?? [];
      if (used && !isDeclaration) usedBy.set(user, [...(usedBy.get(user) ?? []), used]);
    }
  }
  return usedBy;
}

function without(modules: Modules, classes: ReadonlyMap<string, ClassAt>, ids: ReadonlySet<string>): Modules {
  const edits = new Map<Module, Edit[]>();
  for (const { node, module, members } of classes.values()) {
    for (const member of [...members].flatMap(([id, nodes]) => (ids.has(id) ? nodes : []))) {
      const start = endOfPrevious(node.body.body, member, startOf(node.body) + 1);
      edits.set(module, [...(edits.get(module) ?? []), { start, end: endOf(member), text: "" }]);
    }
  }
  const changed = Array.from(edits, ([{ path, text }, own]) => [path, new Module(path, edited(text, own))] as const);
  return new Map([...modules, ...changed]);
}

/** Where a node's comments start. */
function endOfPrevious(siblings: readonly Node[], node: Node, listStart: number): number {
  const previous = siblings[siblings.indexOf(node) - 1];
  return previous ? endOf(previous) : listStart;
}
