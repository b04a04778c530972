// Builds dist: a few bundled files as ESM and as CommonJS, with source maps and declarations.
import { chmodSync, rmSync } from "node:fs";
import { join } from "node:path";
import { writeDeclarations } from "./declarations.js";
import { commands, dist, entries } from "./entry-points.js";
import { writeScripts } from "./scripts.js";

rmSync(dist, { recursive: true, force: true });
await writeScripts("esm", { ...entries, ...commands });
await writeScripts("cjs", entries);
writeDeclarations();

for (const name of Object.keys(commands)) chmodSync(join(dist, `${name}.js`), 0o755);
