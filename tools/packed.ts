import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root: string = fileURLToPath(new URL("..", import.meta.url));

/** Runs a command and returns its output. A failure shows all that it printed. */
export function run(directory: string, command: string, ...parameters: string[]): string {
  try {
    return execFileSync(command, parameters, { cwd: directory, encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 28 });
  } catch (error) {
    const { stdout = "", stderr = "" } = error as { stdout?: string; stderr?: string };
    throw new Error(`${command} ${parameters.join(" ")} failed in ${directory}\n${stdout}${stderr}`);
  }
}

const scratchRoot = mkdtempSync(join(tmpdir(), "restface-"));
process.on("exit", () => rmSync(scratchRoot, { recursive: true, force: true, maxRetries: 3 }));

/** A new directory that is removed when the process ends. */
export function scratch(): string {
  return mkdtempSync(join(scratchRoot, "d-"));
}

/** Copies the working tree, less what git ignores. */
export function copyOfProject(): string {
  const directory = scratch();
  const files = run(root, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  const deleted = run(root, "git", "ls-files", "-z", "--deleted").split("\0");
  for (const file of files) if (file && !deleted.includes(file)) cpSync(join(root, file), join(directory, file));
  return directory;
}

/** Packs the project with the `dist` that it has, and returns the tarball's path. */
export function pack(): string {
  const directory = scratch();
  const printed = run(root, "npm", "pack", "--silent", "--ignore-scripts", `--pack-destination=${directory}`);
  return join(directory, printed.trim().split("\n").at(-1) as string);
}

/** An empty project with restface installed from `source`, beside other packages at the versions that we test with. */
export function projectWith(source: string, ...others: string[]): string {
  const directory = scratch();
  const { packages } = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8"));
  const pinned = others.map((name) => `${name}@${packages[`node_modules/${name}`].version}`);
  writeFileSync(join(directory, "package.json"), '{ "name": "user", "private": true, "type": "module" }');
  run(directory, "npm", "install", "--prefer-offline", source, ...pinned);
  return directory;
}
