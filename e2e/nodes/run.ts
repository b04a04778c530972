// Runs the transports' tests on each Node in package.json: the oldest that restface accepts, and the newest of each line.
// `npm run test:nodes -- 24 26` picks some. The binaries are for Linux on x64.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

const { devDependencies } = JSON.parse(readFileSync(pathOf("package.json"), "utf8"));
const installed = Object.keys(devDependencies).flatMap((name) => /^node-(\d+)$/.exec(name)?.[1] ?? []);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : installed;

const failed = chosen.filter((major) => {
  console.log(`Node ${major}`);
  const { status, error } = spawnSync(
    pathOf(`node_modules/node-${major}/bin/node`),
    ["node_modules/vitest/vitest.mjs", "run", "--config", "e2e/nodes/vitest.config.ts", "--reporter=dot"],
    { cwd: pathOf("../.."), stdio: "inherit" },
  );
  if (error) throw error;
  return status !== 0;
});

if (failed.length) {
  console.error(`The tests failed on Node ${failed.join(", ")}`);
  process.exitCode = 1;
}
