// Runs the transports' tests on the oldest Node that restface accepts, and on each later line.
// `npm run test:nodes -- 24 26` picks some. The binaries are for Linux on x64.

import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { root } from "../../tools/build/entry-points.js";
import { programPath } from "../../tools/programs.js";

const nodes: Record<string, () => string> = {
  // conda-forge has no build of 20.19.0.
  20: () => join(root, "e2e/node_modules/node-oldest/bin/node"),
  22: () => programPath("node22"),
  24: () => programPath("node24"),
  26: () => programPath("node26"),
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(nodes);

const failed = chosen.filter((major) => {
  const node = nodes[major]?.();
  if (!node) throw new Error(`${major} is not one of ${Object.keys(nodes).join(", ")}`);
  console.log(`Node ${major}`);
  const { status, error } = spawnSync(
    node,
    ["node_modules/vitest/vitest.mjs", "run", "--config", "e2e/nodes/vitest.config.ts", "--reporter=dot"],
    { cwd: root, stdio: "inherit" },
  );
  if (error) throw error;
  return status !== 0;
});

if (failed.length) {
  console.error(`The tests failed on Node ${failed.join(", ")}`);
  process.exitCode = 1;
}
