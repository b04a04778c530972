import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root: string = fileURLToPath(new URL("../..", import.meta.url));
export const src: string = join(root, "src");
export const dist: string = join(root, "dist");

/** Source files by their path in dist, less the extension. */
export type EntryPoints = Record<string, string>;

function entryPoints(names: string[]): EntryPoints {
  const pairs = names.map((name) => [name, join(src, `${name}.ts`)] as const);
  return Object.fromEntries(pairs.filter(([, file]) => existsSync(file)));
}

const subpaths = readdirSync(join(src, "entries")).map((file) => `entries/${file.replace(/\.ts$/, "")}`);

/** What users import. */
export const entries: EntryPoints = entryPoints(["index", ...subpaths]);

/** What users run. */
export const commands: EntryPoints = entryPoints(["cli/main"]);
