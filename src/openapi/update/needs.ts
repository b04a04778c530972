// Which declarations the merged code needs, beyond what a merge of each file by itself gives.
import type { Node } from "@babel/types";
import { reachedFrom } from "../draft/types/usage.js";
import { namesOnTheirSides } from "./conflicts.js";
import { type Declaration, declarationsOf, type Module, type Modules, type Versions } from "./module.js";

export interface Needs {
  /** What one side deleted and the merged code still uses. */
  readonly revived: readonly Declaration[];
  /** What is new, and of use only to code that the author deleted. */
  readonly omitted: readonly Declaration[];
}

export function needsOf({ base, ours, theirs }: Versions, merged: Modules): Needs {
  const [inBase, inOurs, inTheirs, inMerged] = [byId(base), byId(ours), byId(theirs), byId(merged)];
  // An author who deleted a declaration and still imports its name takes it from somewhere else.
  const imported = new Set([...ours.values()].flatMap(({ bindings }) => bindings.map(({ name }) => name)));
  const deleted = new Map<string, Declaration[]>();
  for (const [id, [original]] of inBase) {
    const versions = inOurs.get(id) ?? (original && imported.has(original.name) ? undefined : inTheirs.get(id));
    if (versions && !inMerged.has(id)) deleted.set(id, versions);
  }
  const isKnown = (id: string): boolean => inMerged.has(id) || inTheirs.has(id) || deleted.has(id);
  const idsUsedBy = ({ module, node }: { module: Module; node: Node }): string[] => idsUsedIn(module, node, isKnown);

  const belowOld = reachedFrom(inBase.keys(), (id) => inTheirs.get(id)?.flatMap(idsUsedBy) ?? []);
  const isInDeletedFile = ({ module: { path } }: Declaration): boolean => base.has(path) && !ours.has(path);
  const optional = declarationsOf(theirs).filter(
    (one) => !inBase.has(one.id) && !inOurs.has(one.id) && (belowOld.has(one.id) || isInDeletedFile(one)),
  );
  const optionalNodes = new Set(optional.flatMap(({ id }) => inMerged.get(id) ?? []).map(({ node }) => node));
  const roots = [...merged.values()].flatMap((module) => [
    ...[...module.references.keys()].flatMap((node) => (optionalNodes.has(node) ? [] : idsUsedBy({ module, node }))),
    ...namesOnTheirSides(module.text).flatMap((name) => [`type ${name}`, `value ${name}`]),
  ]);
  const needed = reachedFrom(roots, (id) => {
    const declarations = inMerged.get(id) ?? deleted.get(id) ?? [];
    // A type and the schema of its name come and go together.
    const twins = declarations.flatMap(({ name }) => [`type ${name}`, `value ${name}`]);
    return [...declarations.flatMap(idsUsedBy), ...twins.filter((twin) => !inBase.has(twin) || !inMerged.has(id))];
  });
  const isTwinOfOld = ({ name }: Declaration): boolean =>
    [`type ${name}`, `value ${name}`].some((id) => inBase.has(id) && inMerged.has(id));
  return {
    revived: [...deleted].flatMap(([id, declarations]) => (needed.has(id) ? declarations : [])),
    omitted: optional.filter((one) => !needed.has(one.id) && !isTwinOfOld(one)),
  };
}

export function byId(modules: Modules): Map<string, Declaration[]> {
  const groups = new Map<string, Declaration[]>();
  for (const one of declarationsOf(modules)) groups.set(one.id, [...(groups.get(one.id) ?? []), one]);
  return groups;
}

function idsUsedIn(module: Module, statement: Node, isKnown: (id: string) => boolean): string[] {
  return (module.references.get(statement) ?? []).flatMap(({ node, space, qualifier }) => {
    const binding = module.importOf(qualifier ?? node.name);
    if (binding ? !binding.from.startsWith(".") : qualifier) return [];
    if (qualifier && binding?.imported !== "*") return [];
    const name = qualifier || !binding ? node.name : binding.imported;
    // A class, or what `typeof` is applied to, is a value in a type's place.
    const symbols = [`${space} ${name}`, `value ${name}`];
    return symbols.flatMap((symbol) => [`${module.path} ${symbol}`, symbol]).find(isKnown) ?? [];
  });
}
