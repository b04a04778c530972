// Builds `dist`, or installs a nested package, unless that is up to date: tsx tools/ensure.ts dist e2e
import { execSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { root } from "./build/entry-points.js";

const changedAt = (path: string): number => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** A folder and all that it holds. A deleted file shows as a change of its folder. */
function treeOf(folder: string): string[] {
  const names = readdirSync(join(root, folder), { recursive: true, encoding: "utf8" });
  return [folder, ...names.map((name) => join(folder, name))];
}

function make(output: string, inputs: string[], command: string): void {
  if (inputs.every((input) => changedAt(input) < changedAt(output))) return;
  execSync(command, { cwd: root, stdio: "inherit" });
}

for (const name of process.argv.slice(2)) {
  if (name === "dist") {
    const settings = ["package.json", "package-lock.json", "tsconfig.json", "tsconfig.build.json"];
    make("dist/index.d.ts", [...settings, ...treeOf("src"), ...treeOf("tools/build")], "npm run --silent build");
  } else {
    const install = `npm ci --prefix ${name} --prefer-offline --no-audit --no-fund --loglevel=error`;
    make(`${name}/node_modules/.package-lock.json`, [`${name}/package-lock.json`], install);
  }
}
