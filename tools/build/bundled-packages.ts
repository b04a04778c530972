// An SDK's users should not install what only the command and restface/openapi need. Such a package is one of our
// devDependencies, and the build copies it into their chunks.
import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";
import { root, src } from "./entry-points.js";

const read = (folder: string, name: string): string => readFileSync(join(folder, name), "utf8");

const { dependencies, peerDependencies } = JSON.parse(read(root, "package.json"));
const installedByUsers = Object.keys({ ...dependencies, ...peerDependencies });

/** Whether users have what a bare specifier names, so that it stays an import. */
export function isExternal(specifier: string): boolean {
  return isBuiltin(specifier) || installedByUsers.some((name) => `${specifier}/`.startsWith(`${name}/`));
}

/** The folder of the package that holds a file, or `undefined` for a file of ours. */
export function packageOf(file: string): string | undefined {
  if (file.startsWith(src)) return undefined;
  return /^.*[/\\]node_modules[/\\](@[^/\\]+[/\\])?[^/\\]+/.exec(file)?.[0];
}

/** The licences of packages, as one text. */
export function licensesOf(packages: Iterable<string>): string {
  const sections = [...new Set(packages)].sort().map((folder) => {
    const { name, version } = JSON.parse(read(folder, "package.json"));
    return `## ${name} ${version}\n\n${licenseIn(folder).trim()}\n`;
  });
  return ["# Packages that are bundled into the command and restface/openapi\n", ...sections].join("\n");
}

function licenseIn(folder: string): string {
  const files = readdirSync(folder).filter((name) => /^(licen[cs]e|copying|notice)/i.test(name));
  if (files.length) return files.map((name) => read(folder, name)).join("\n");

  // It only names its licence. Ours has MIT's standard text.
  const { license, author } = JSON.parse(read(folder, "package.json"));
  if (license !== "MIT" || !author) throw new Error(`${folder} has no licence text, so it cannot be bundled`);
  return read(root, "LICENSE").replace(/^Copyright .*/m, `Copyright (c) ${author.name ?? author}`);
}
