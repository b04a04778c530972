import { spawnSync } from "node:child_process";
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { pack, projectWith, root } from "../../tools/packed.js";

export interface PackedSdk {
  /** How tsc ended. It emits in spite of type errors, so they fail one test and not all. */
  compiler: { status: number | null; stdout: string };
  sdk: typeof import("../../examples/npm-registry/index.js");
  restface: typeof import("restface");
  caching: typeof import("restface/cache");
}

/** Compiles the example in an empty project that has the packed restface, and imports both from there. */
export async function packedSdk(): Promise<PackedSdk> {
  const project = projectWith(pack(), "zod", "@types/node");
  cpSync(join(root, "examples/npm-registry"), join(project, "src"), { recursive: true });

  // tsx maps "restface" to this repository's sources, except for importers inside a node_modules.
  const outDir = join(project, "node_modules/registry-sdk");
  const compilerOptions = { target: "es2022", module: "nodenext", strict: true, declaration: true, outDir };
  writeFileSync(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions, include: ["src"] }));
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  const { status, stdout } = spawnSync(process.execPath, [tsc], { cwd: project, encoding: "utf8" });
  writeFileSync(join(outDir, "package.json"), '{ "type": "module" }');

  const load = (path: string) => import(pathToFileURL(join(project, "node_modules", path)).href);
  return {
    compiler: { status, stdout },
    sdk: await load("registry-sdk/index.js"),
    restface: await load("restface/dist/index.js"),
    caching: await load("restface/dist/entries/cache.js"),
  };
}
