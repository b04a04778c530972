import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { root } from "./packed.js";

/** The TypeScript that restface is built with, and the two ends of the range that it supports. */
export const compilers = ["typescript", "typescript-oldest", "typescript-newest"] as const;

/** What a careful user sets. */
const userOptions = {
  strict: true,
  target: "es2022",
  module: "nodenext",
  lib: ["es2023", "dom", "dom.iterable", "dom.asynciterable"],
  types: [],
  skipLibCheck: true,
  noEmit: true,
};

/** Writes files into a project and compiles them. Returns the compiler's complaints, or `""`. */
export function compile(
  project: string,
  files: Record<string, string>,
  options: object = {},
  compiler: (typeof compilers)[number] = "typescript",
): string {
  const config = JSON.stringify({ compilerOptions: { ...userOptions, ...options }, files: Object.keys(files) });
  for (const [name, text] of Object.entries({ ...files, "tsconfig.json": config })) {
    mkdirSync(dirname(join(project, name)), { recursive: true });
    writeFileSync(join(project, name), text);
  }
  const tsc = join(root, "tools/node_modules", compiler, "bin/tsc");
  const { status, stdout, stderr } = spawnSync(process.execPath, [tsc], { cwd: project, encoding: "utf8" });
  return status === 0 ? "" : `${stdout}${stderr}` || `${compiler} failed without a word`;
}
