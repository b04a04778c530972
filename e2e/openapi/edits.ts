import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const prettier = join(import.meta.dirname, "../../node_modules/prettier/bin/prettier.cjs");

/** Adds a method to 30 files of a draft, spread over all of them, and formats the folder. It returns their names. */
export function editAsAnAuthor(folder: string): string[] {
  const resources = join(folder, "resources");
  const all = readdirSync(resources, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ts"));
  const count = Math.min(all.length, 30);
  const chosen = all.sort().filter((_, index) => (index * count) % all.length < count);
  const names = chosen.map((path, index) => {
    const name = `ownMethod${index}`;
    const method = `\n  /** The author's own. */\n  ${name}(): string {\n    return this.constructor.name;\n  }\n}\n`;
    writeFileSync(join(resources, path), readFileSync(join(resources, path), "utf8").replace(/}\n$/, method));
    return name;
  });
  const style = ["--print-width", "80", "--single-quote", "--no-semi"];
  execFileSync(process.execPath, [prettier, "--write", "--log-level", "warn", ...style, "."], { cwd: folder });
  return names;
}
