// Builds dist: a few bundled files as ESM and as CommonJS, with source maps and declarations.
import { chmodSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { licensesOf } from "./bundled-packages.js";
import { writeDeclarations } from "./declarations.js";
import { commands, dist, entries } from "./entry-points.js";
import { writeScripts } from "./scripts.js";

rmSync(dist, { recursive: true, force: true });
const bundled = await writeScripts("esm", { ...entries, ...commands });
await writeScripts("cjs", entries);
writeFileSync(join(dist, "THIRD-PARTY-LICENSES.md"), licensesOf(bundled));
writeDeclarations();

for (const name of Object.keys(commands)) chmodSync(join(dist, `${name}.js`), 0o755);
