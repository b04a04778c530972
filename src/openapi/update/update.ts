import { isRestError } from "../../errors/rest-error.js";
import { changesBetween } from "./changes.js";
import { mergeMarkdown } from "./markdown.js";
import { type MergedSdk, mergeSdk } from "./merge-sdk.js";
import { type Files, isTypeScript, type Module, type Modules, modulesOf } from "./module.js";
import { renamesBetween } from "./names.js";
import type { DraftRecord } from "./record.js";
import { classRenames, renamed } from "./rename.js";
import type { Change } from "./type-changes.js";

export interface Update extends Pick<MergedSdk, "kept" | "restored"> {
  /** The new text of each file that changes, or undefined for one to delete. */
  readonly files: ReadonlyMap<string, string | undefined>;
  readonly changes: readonly Change[];
}

/** Merges what differs between two drafts into the author's files. It reads and writes no file. */
export function updateSdk(earlier: DraftRecord, later: DraftRecord, current: Files): Update {
  const drafted = modulesOf(earlier.base);
  const theirs = modulesOf(later.base, drafted);
  const chosen = renamesBetween(earlier, later);
  const renames = earlier.names.size > 0 ? chosen : { ...chosen, types: classRenames(drafted, theirs) };
  const base = renamed(drafted, renames, drafted);
  const parsed = authorModulesOf(current, drafted, theirs);
  const { files: merged, kept, restored } = mergeSdk({ base, ours: renamed(parsed, renames, drafted), theirs });

  const files = new Map<string, string | undefined>(merged);
  for (const path of parsed.keys()) if (!merged.has(path)) files.set(path, undefined);
  for (const [path, text] of later.base) {
    if (isTypeScript(path)) continue;
    const [original, own] = [earlier.base.get(path), current.get(path)];
    if (original === own) files.set(path, text);
    else if (original && own && original !== text) files.set(path, mergeMarkdown(original, own, text));
  }
  for (const [path, text] of files) if (current.get(path) === text) files.delete(path);

  const operations = new Map(
    Array.from(earlier.operations, ([key, [className = "", ...methods]]) => {
      const names = methods.map((name) => renames.methods.get(`${className}.${name}`) ?? name);
      return [key, [renames.types.get(className) ?? className, ...names]];
    }),
  );
  // Without a record, the earlier operations are unknown, and all would seem new.
  const laterOperations = earlier.names.size > 0 ? later.operations : operations;
  const changes = [
    ...[...chosen.methods, ...chosen.types].map(([before, after]): Change => {
      return { kind: "changed", text: `${before} is now named ${after}`, isBreaking: true };
    }),
    ...changesBetween({ modules: base, operations }, { modules: theirs, operations: laterOperations }),
  ];
  return { files, changes, kept, restored };
}

/** A file of the author's own that cannot be parsed is left alone. */
function authorModulesOf(files: Files, base: Modules, theirs: Modules): Modules {
  return new Map(
    [...files].flatMap(([path, text]): [string, Module][] => {
      try {
        return [...modulesOf(new Map([[path, text]]), base)];
      } catch (error) {
        if (!isRestError(error) || base.has(path) || theirs.has(path)) throw error;
        return [];
      }
    }),
  );
}
