import assert from "node:assert/strict";
import { isAbsolute, join } from "node:path";
import type { TestContext } from "node:test";
import { build } from "rolldown";
import { reportOfPage } from "../runtimes/browsers.js";
import { type App, hostsFolder } from "./app.js";
import type { Result } from "./checks/check.js";
import { startServer } from "./server.js";

/** A file of `checks`. */
export type Group = "operations" | "features" | "subpaths" | "node";

export const withoutPeers: Group[] = ["operations", "features"];
export const everything: Group[] = [...withoutPeers, "subpaths", "node"];

export const origin: string = await startServer();

/** Gives an app the checks as its own code, in `checks.mjs` and `checks.cjs`. The app resolves the packages. */
export async function addChecks(app: App, groups: Group[], folder = "."): Promise<void> {
  const fileOf = (name: string) => JSON.stringify(join(hostsFolder, "checks", `${name}.ts`));
  const imports = groups.map((group) => `import ${fileOf(group)};`).join("\n");
  const source = `${imports}\nexport { checks, origin, reportChecks, runChecks } from ${fileOf("check")};`;
  for (const [format, extension] of [
    ["esm", "mjs"],
    ["cjs", "cjs"],
  ] as const) {
    await build({
      input: "/checks",
      plugins: [
        {
          name: "entry",
          resolveId: (id) => (id === "/checks" ? id : null),
          load: (id) => (id === "/checks" ? source : null),
        },
      ],
      external: (id) => !id.startsWith(".") && !isAbsolute(id),
      tsconfig: false,
      treeshake: false,
      transform: { define: { ORIGIN: JSON.stringify(origin) } },
      output: { format, file: app.path(`${folder}/checks.${extension}`), dynamicImportInCjs: false },
    });
  }
}

/** The number of checks in the smallest set that a host runs. */
const fewestChecks = 12;

/** What a host cannot do: the name of a check, and how it must fail there. docs/runtimes.md lists these. */
export type Limits = Record<string, RegExp>;

export function assertPassed(context: TestContext, results: Result[], limits: Limits = {}): void {
  const complaints = results.flatMap(({ name, failure }) => {
    const limit = limits[name];
    if (!limit) return failure ? [`${name}: ${failure}`] : [];
    return limit.test(failure ?? "")
      ? []
      : [`${name}: expected to fail with ${limit}, but got ${failure ?? "success"}`];
  });
  assert.ok(complaints.length === 0, complaints.join("\n\n"));
  assert.ok(results.length >= fewestChecks, `only ${results.length} checks ran`);
  context.diagnostic(`${results.length} checks`);
}

/** Opens a page that runs the checks, in Chromium. */
export async function assertPagePasses(context: TestContext, page: string): Promise<void> {
  assertPassed(context, await reportOfPage("chromium", page, AbortSignal.timeout(120_000)));
}
