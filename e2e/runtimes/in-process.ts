import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { root } from "../../tools/packed.js";
import { programPath } from "../../tools/programs.js";
import type { Result } from "./suite/protocol.js";

const noTelemetry = { DO_NOT_TRACK: "1", BUN_ENABLE_CRASH_REPORTING: "0", DENO_NO_UPDATE_CHECK: "1" };

/**
 * Runs the suite as a script of Bun, Deno or Node. The process has to end by itself, so a timer or a connection that
 * is left behind counts as a hang.
 */
export function inProcess(tool: string, ...flags: string[]) {
  return async (program: string, signal: AbortSignal): Promise<Result[]> => {
    const cwd = dirname(program);
    const script = `${program}.script.js`;
    writeFileSync(
      script,
      `import { runSuite } from "./${basename(program)}";
      console.log(JSON.stringify(await runSuite()));`,
    );
    const file = tool === "node" ? programPath("node24") : join(root, "e2e/node_modules/.bin", tool);
    const env = { ...noTelemetry, PATH: process.env.PATH, HOME: cwd, NO_COLOR: "1" };
    const { stdout } = await promisify(execFile)(file, [...flags, script], { cwd, env, signal });
    return JSON.parse(stdout);
  };
}
