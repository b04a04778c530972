// The programs that come from conda-forge. As a command, it prints the path of one: tsx tools/programs.ts node24
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { root } from "./build/entry-points.js";

/** Each program's file, and the packages that it is installed with. */
const programs = {
  node22: ["node", "nodejs=22.22.3"],
  // The last build with Node's own nghttp2. With 1.67 or later, Node 24 misses a broken Content-Length.
  node24: ["node", "nodejs=24.9.0=heeeca48_0"],
  node26: ["node", "nodejs=26.10.0"],
  gitea: ["gitea", "gitea=1.25.5"],
  etcd: ["etcd", "etcd=3.4.16"],
  "kube-apiserver": ["kube-apiserver", "kubernetes-server=1.34.3"],
} as const;

export type Program = keyof typeof programs;

/** The path of a program. The first use installs it under `.conda`. */
export function programPath(name: Program): string {
  const [file, ...packages] = programs[name];
  const prefix = join(root, ".conda", packages.join("_").replaceAll("=", "-"));
  const path = join(prefix, "bin", file);
  if (existsSync(path)) return path;

  const options = ["--yes", "--quiet", "--override-channels", "--channel", "conda-forge", "--prefix", prefix];
  const { error, status, stdout, stderr } = spawnSync("micromamba", ["create", ...options, ...packages]);
  if (error) throw new Error(`${name} comes from conda-forge: install micromamba, and put it on the PATH`);
  if (status !== 0) throw new Error(`micromamba could not install ${packages.join(" and ")}\n${stdout}${stderr}`);
  return path;
}

if (process.argv[1] === import.meta.filename) console.log(programPath(process.argv[2] as Program));
