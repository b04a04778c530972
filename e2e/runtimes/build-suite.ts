import { cpSync } from "node:fs";
import { join } from "node:path";
import { type BuildOptions, build } from "esbuild";
import type { Runtime, Setup } from "./suite/protocol.js";

/** Browsers and workers get a bundle, as their users ship one. The others find the package by their own rules. */
const targets: Record<Runtime, BuildOptions> = {
  chromium: { platform: "browser" },
  firefox: { platform: "browser" },
  workerd: { platform: "browser", conditions: ["workerd", "worker"] },
  bun: { packages: "external" },
  deno: { packages: "external" },
  node: { packages: "external" },
};

/**
 * Makes the suite one module inside `project`, and returns its path. It is built from a copy there, because in this
 * repository `tsconfig.json` maps "restface" to the sources.
 */
export async function buildSuite(project: string, setup: Setup): Promise<string> {
  cpSync(new URL("suite", import.meta.url), join(project, "suite"), { recursive: true });
  const outfile = join(project, `${setup.runtime}.js`);
  const { metafile } = await build({
    ...targets[setup.runtime],
    absWorkingDir: project,
    entryPoints: ["suite/main.ts"],
    outfile,
    bundle: true,
    format: "esm",
    define: { SETUP: JSON.stringify(setup) },
    tsconfigRaw: {},
    metafile: true,
    logLevel: "silent",
  });
  const stray = Object.keys(metafile.inputs).find((file) => file.startsWith(".."));
  if (stray) throw new Error(`the suite must use only what is installed, but it imports ${stray}`);
  return outfile;
}
