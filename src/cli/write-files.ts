import { lstatSync, mkdirSync, mkdtempSync, renameSync, rmSync, type Stats, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isRestError, RestError, refuse } from "../errors/rest-error.js";
import { reasonOf } from "../errors/thrown.js";

const interruptions = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Writes all of the files into the folder, or leaves it as it was. Their paths are relative, with slashes. */
export function writeFiles(folder: string, files: ReadonlyMap<string, string>, force: boolean): void {
  // With a listener, a signal waits for this synchronous work, and so cannot end the process halfway.
  const wait = (): void => {};
  for (const signal of interruptions) process.on(signal, wait);
  const undo: (() => void)[] = [];
  try {
    const existing = existingOf(folder, [...files.keys()]);
    if (existing.size && !force) {
      const shown = [...existing].slice(0, 3).join(", ") + (existing.size > 3 ? ` and ${existing.size - 3} more` : "");
      refuse(`${folder} already has ${shown}, so nothing was written. Pass --force to overwrite, or another --out`);
    }
    replace(folder, files, existing, undo);
  } catch (cause) {
    for (const step of undo.reverse()) step();
    throw isRestError(cause)
      ? cause
      : new RestError("usage", `nothing was written to ${folder}: ${reasonOf(cause)}`, { cause });
  } finally {
    for (const signal of interruptions) process.off(signal, wait);
  }
}

/** The paths that are there already. It rejects what is in the way, and a link, which could lead out of the folder. */
function existingOf(folder: string, paths: readonly string[]): Set<string> {
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) refuse(`${folder} is not a folder`);
  const look = (path: string): Stats | undefined => lstatSync(join(folder, path), { throwIfNoEntry: false });
  const parents = paths.flatMap((path) => Array.from(path.matchAll(/\//g), ({ index }) => path.slice(0, index)));
  for (const parent of new Set(parents)) {
    if (look(parent)?.isDirectory() === false)
      refuse(`${join(folder, parent)} is a file or a link, where the draft needs a folder`);
  }
  const existing = paths.filter((path) => look(path));
  for (const path of existing) {
    if (look(path)?.isDirectory()) refuse(`${join(folder, path)} is a folder, where the draft needs a file`);
  }
  return new Set(existing);
}

/** Writes everything aside first, so that a full disk is met before any file of the author's is touched. */
function replace(
  folder: string,
  files: ReadonlyMap<string, string>,
  existing: ReadonlySet<string>,
  undo: (() => void)[],
): void {
  const makeFolder = (path: string): void => {
    const made = mkdirSync(path, { recursive: true });
    if (made) undo.push(() => rmSync(made, { recursive: true }));
  };
  const move = (from: string, to: string): void => {
    renameSync(from, to);
    undo.push(() => renameSync(to, from));
  };
  makeFolder(folder);
  const aside = mkdtempSync(join(folder, ".restface-"));
  undo.push(() => rmSync(aside, { recursive: true }));
  const entries = [...files];
  for (const [index, [, text]] of entries.entries()) writeFileSync(join(aside, `new-${index}`), text);
  for (const [index, [path]] of entries.entries()) {
    const target = join(folder, path);
    makeFolder(dirname(target));
    if (existing.has(path)) move(target, join(aside, `old-${index}`));
    move(join(aside, `new-${index}`), target);
  }
  undo.length = 0;
  rmSync(aside, { recursive: true });
}
