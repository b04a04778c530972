import { type Dirent, readdirSync } from "node:fs";
import { join } from "node:path";

/** What one draft has and another may lack, with all below it. */
const varyingPlaces = new Set(["encoding.ts", "resources", "schemas"]);

/** The files that an earlier draft may have written into the folder, and that this one lacks. */
export function leftoversIn(folder: string, files: ReadonlyMap<string, string>): string[] {
  const pathsAt = (path: string, entry: Dirent): string[] => {
    if (!entry.isDirectory()) return [path];
    return entriesOf(join(folder, path)).flatMap((inner) => pathsAt(`${path}/${inner.name}`, inner));
  };
  return entriesOf(folder)
    .filter(({ name }) => varyingPlaces.has(name))
    .flatMap((entry) => pathsAt(entry.name, entry))
    .filter((path) => path.endsWith(".ts") && !files.has(path))
    .sort();
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    // The draft is written by now, so a folder that cannot be listed must not fail the command.
    return [];
  }
}
