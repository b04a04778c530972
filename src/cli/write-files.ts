import { lstatSync, mkdirSync, renameSync, rmdirSync, rmSync, type Stats, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { isRestError, RestError, refuse } from "../errors/rest-error.js";
import { reasonOf } from "../errors/thrown.js";

/** The text of each file, by its path in the folder. Undefined deletes a file. */
export type Changes = ReadonlyMap<string, string | undefined>;

const interruptions = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/**
 * Makes all of the changes, or leaves the folder as it was. `check` gets the paths that exist, and may throw. No other
 * run writes to the folder from then on.
 */
export function writeFiles(folder: string, files: Changes, check: (existing: readonly string[]) => void): void {
  // With a listener, a signal waits for this synchronous work, and so cannot end the process halfway.
  const wait = (): void => {};
  for (const signal of interruptions) process.on(signal, wait);
  const undo: (() => void)[] = [];
  try {
    if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) refuse(`${folder} is not a folder`);
    makeFolder(folder, undo);
    const staging = lock(folder);
    undo.push(() => rmSync(staging, { recursive: true }));
    const existing = existingOf(folder, [...files.keys()]);
    check(existing);
    replace(folder, files, new Set(existing), staging, undo);
    undo.length = 0;
    rmSync(staging, { recursive: true });
    for (const [path, text] of files) if (text === undefined) removeEmpty(dirname(join(folder, path)), folder);
  } catch (cause) {
    for (const step of undo.reverse()) step();
    throw isRestError(cause)
      ? cause
      : new RestError("usage", `nothing was written to ${folder}: ${reasonOf(cause)}`, { cause });
  } finally {
    for (const signal of interruptions) process.off(signal, wait);
  }
}

/** Makes the folder for new and replaced files. Only one run at a time can. */
function lock(folder: string): string {
  const staging = join(folder, ".restface-writing");
  try {
    mkdirSync(staging);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    refuse(
      `another run is writing to ${folder}, so nothing was written. ` +
        `If that run was killed, ${staging} holds the files that it had replaced: check them, and delete it`,
    );
  }
  return staging;
}

/** The paths that are there already. It rejects what is in the way, and a link, which could lead out of the folder. */
function existingOf(folder: string, paths: readonly string[]): string[] {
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
  return existing;
}

/** Writes everything aside first, so that a full disk is met before any file of the author's is touched. */
function replace(
  folder: string,
  files: Changes,
  existing: ReadonlySet<string>,
  staging: string,
  undo: (() => void)[],
): void {
  const move = (from: string, to: string): void => {
    renameSync(from, to);
    undo.push(() => renameSync(to, from));
  };
  const staged = (age: "old" | "new", path: string): string => join(staging, age, path);
  for (const [path, text] of files) {
    for (const age of ["old", "new"] as const) mkdirSync(dirname(staged(age, path)), { recursive: true });
    if (text !== undefined) writeFileSync(staged("new", path), text);
  }
  for (const [path, text] of files) {
    const target = join(folder, path);
    makeFolder(dirname(target), undo);
    if (existing.has(path)) move(target, staged("old", path));
    if (text !== undefined) move(staged("new", path), target);
  }
}

function makeFolder(path: string, undo: (() => void)[]): void {
  const first = mkdirSync(path, { recursive: true });
  if (first) undo.push(() => removeEmpty(path, dirname(first)));
}

/** Removes a folder and those above it, up to `top`, while they are empty. */
function removeEmpty(folder: string, top: string): void {
  try {
    for (let path = resolve(folder); path !== resolve(top); path = dirname(path)) rmdirSync(path);
  } catch {
    // It holds other files, perhaps those of another run.
  }
}
