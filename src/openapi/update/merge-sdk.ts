// Merges a new draft into an author's SDK, file by file, and then makes the files fit together again.

import type { Node } from "@babel/types";
import { Classes } from "./classes.js";
import { withMarkers } from "./conflicts.js";
import { Imports } from "./imports.js";
import { mergeLists } from "./merge.js";
import { type Declaration, Module, type Modules, type Versions } from "./module.js";
import { byId, type Needs, needsOf } from "./needs.js";
import { retainUsed } from "./retain.js";
import { chainOf, childrenOf, type Edit, edited, endOf, startOf } from "./syntax.js";
import { commentPattern, type List, type Member } from "./tree.js";

export interface MergedSdk {
  /** The text of every TypeScript file that the SDK is to have. */
  readonly files: Map<string, string>;
  /** The names that the new draft lacks, and the author's code still uses. */
  readonly kept: readonly string[];
  /** Those that the author deleted, and the new code needs. */
  readonly restored: readonly string[];
}

/** A declaration that one side has moved to another file. Each version of it is merged in that file. */
interface Move {
  readonly to: string;
  readonly versions: Readonly<Record<keyof Versions, readonly Declaration[]>>;
}

export function mergeSdk({ base, ours, theirs }: Versions): MergedSdk {
  const classes = new Classes(ours);
  const { versions, retained } = retainUsed({
    base: withoutDeletedCalls(base, base, classes),
    ours,
    theirs: withoutDeletedCalls(theirs, base, classes),
  });
  const moves = movesOf(versions);
  const merged = new Map<string, Module>();
  function mergeFiles(paths: Iterable<string>, needs: Needs): void {
    for (const path of new Set(paths)) {
      const module = mergeFile(path, versions, moves, needs);
      if (module) merged.set(path, module);
      else merged.delete(path);
    }
  }
  mergeFiles([...versions.ours.keys(), ...versions.theirs.keys()], { revived: [], omitted: [] });
  const needs = needsOf(versions, merged);
  const affected = [...needs.revived, ...needs.omitted];
  mergeFiles(
    affected.map(({ id, module }) => moves.get(id)?.to ?? module.path),
    needs,
  );

  const imports = new Imports(versions, merged);
  const origins = new Map<string, Set<Module>>();
  for (const { to, versions: moved } of moves.values()) {
    const modules = [...moved.theirs, ...moved.ours].map(({ module }) => module);
    origins.set(to, new Set([...(origins.get(to) ?? []), ...modules]));
  }
  const files = new Map<string, string>();
  for (const [path, module] of merged)
    files.set(path, withMarkers(imports.mend(module, [...(origins.get(path) ?? [])])));
  const drafted = byId(versions.theirs);
  const namesOf = (isDrafted: boolean): string[] => [
    ...new Set(needs.revived.filter(({ id }) => drafted.has(id) === isDrafted).map(({ name }) => name)),
  ];
  return { files, kept: [...retained, ...namesOf(false)], restored: namesOf(true) };
}

function movesOf({ base, ours, theirs }: Versions): Map<string, Move> {
  const [inOurs, inTheirs] = [byId(ours), byId(theirs)];
  const moves = new Map<string, Move>();
  for (const [id, original] of byId(base)) {
    const from = original[0]?.module.path;
    const all = inOurs.get(id) ?? [];
    // The author may have a declaration of the same name elsewhere.
    const path = all.some(({ module }) => module.path === from) ? from : all[0]?.module.path;
    const versions = {
      base: original,
      ours: all.filter(({ module }) => module.path === path),
      theirs: inTheirs.get(id) ?? [],
    };
    const drafted = versions.theirs[0]?.module.path ?? from;
    // A type and the schema of its name stay together.
    const twins = versions.ours.flatMap(({ module, name }) => module.declarations.filter((one) => one.name === name));
    const staysWithAuthor = path !== undefined && (path !== from || (drafted !== from && twins.some(usesPrivateName)));
    const to = staysWithAuthor ? path : drafted;
    if (to !== undefined && (to !== from || to !== drafted)) moves.set(id, { to, versions });
  }
  return moves;
}

/** Such a declaration cannot leave its file. */
function usesPrivateName({ module, node }: Declaration): boolean {
  const hidden = new Set(module.declarations.flatMap(({ name, isExported }) => (isExported ? [] : name)));
  return module.references.get(node)?.some((reference) => hidden.has(reference.node.name)) ?? false;
}

/** Undefined if the SDK is not to have the file. */
function mergeFile(
  path: string,
  versions: Versions,
  moves: ReadonlyMap<string, Move>,
  needs: Needs,
): Module | undefined {
  const [base, ours, theirs] = [versions.base.get(path), versions.ours.get(path), versions.theirs.get(path)];
  const arriving = [...moves.values()].filter(({ to }) => to === path);
  const leaving = (module?: Module): Declaration[] =>
    module?.declarations.filter((one) => {
      const move = moves.get(one.id);
      return move && move.to !== path && Object.values(move.versions).some((all) => all.includes(one));
    }) ?? [];
  const isHere = ({ id, module }: Declaration): boolean => (moves.get(id)?.to ?? module.path) === path;
  const [revived, omitted] = [needs.revived.filter(isHere), needs.omitted.filter(isHere)];
  const isPlain = ![arriving, leaving(base), leaving(theirs), leaving(ours), revived, omitted].some(
    ({ length }) => length,
  );
  if (isPlain && base?.text === theirs?.text) return ours;
  if (isPlain && base?.text === ours?.text) return theirs;

  /** One version's statements, with those that move here. Without it in the base, a revived one counts as new. */
  function listOf(side: keyof Versions, without: readonly Declaration[], hasImports: boolean): List {
    const module = versions[side].get(path);
    const list = module?.list ?? { kind: "file", members: [], opening: "", closing: "\n" };
    const arrivals = arriving.flatMap((move) => move.versions[side].filter((one) => one.module !== module));
    const gone = new Set([...leaving(module), ...without].map(({ symbol }) => symbol));
    const importStarts = new Set(hasImports ? [] : Array.from(module?.imports.keys() ?? [], startOf));
    const own = list.members.filter(({ code }) => code.kind === "comment" || !importStarts.has(code.start));
    return { ...list, members: [...own, ...arrivals.flatMap(memberOf)].filter(({ key }) => !gone.has(key ?? "")) };
  }
  const hasOwnImports = ours !== undefined && ours.text !== base?.text;
  const lists = [
    listOf("base", revived, false),
    listOf("ours", [], hasOwnImports),
    listOf("theirs", omitted, !hasOwnImports && theirs !== undefined),
  ] as const;
  const text = mergeLists(...lists) ?? "";
  const module = [ours, theirs].find((one) => one?.text === text) ?? new Module(path, text);
  const isEmpty = module.references.size === 0;
  if (!ours) return isEmpty && (base || theirs?.references.size) ? undefined : module;
  const hasOwnText = text.search(commentPattern) >= 0 || ours.bindings.some(({ keyword }) => keyword === "export");
  return isEmpty && !theirs && !hasOwnText ? undefined : module;
}

function memberOf({ module, node }: Declaration): Member | [] {
  return module.list.members.find(({ code }) => code.kind !== "comment" && code.start === startOf(node)) ?? [];
}

/** A draft without the sample calls that go through a method that the author deleted. */
function withoutDeletedCalls(draft: Modules, base: Modules, ours: Classes): Modules {
  const module = draft.get("calls.ts");
  if (!module) return draft;
  const [drafted, original] = [new Classes(draft), new Classes(base)];
  const classNames = new Map(drafted.usesIn(module).map(({ name, className }) => [name, className]));
  function isDeleted(call: Node): boolean {
    return chainOf(call).some(({ name, node }) => {
      const className = node.callee.type === "MemberExpression" ? classNames.get(node.callee.property) : undefined;
      const isGone = (count?: number): boolean =>
        original.memberOf(className, name, count) !== undefined && !ours.memberOf(className, name, count);
      return isGone() || isGone(node.arguments.length);
    });
  }
  function editsIn(node: Node): Edit[] {
    if (node.type !== "ArrayExpression") return childrenOf(node).flatMap(([, child]) => editsIn(child));
    return node.elements.flatMap((call, index) => {
      const next = node.elements[index + 1];
      return call && isDeleted(call)
        ? { start: startOf(call), end: next ? startOf(next) : endOf(node) - 1, text: "" }
        : [];
    });
  }
  const edits = editsIn(module.program);
  return edits.length ? new Map(draft).set(module.path, new Module(module.path, edited(module.text, edits))) : draft;
}
