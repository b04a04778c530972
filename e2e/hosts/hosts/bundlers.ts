import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { TestContext } from "node:test";
import { scratch } from "../../../tools/packed.js";
import { App } from "../app.js";
import { addChecks, assertPagePasses, assertPassed, everything, withoutPeers } from "../checking.js";
import { basics, optionalPeers } from "../packages.js";
import { servePage } from "../server.js";

/** Texts that only the default transport on Node has, and that no minifier changes. */
const nodeParts = /undici\.globalDispatcher|node-fetch/;

/** Fails if the scripts of a built page have any of what restface does on Node. */
export function assertNoNodeParts(directory: string): void {
  const scripts = readdirSync(directory, { recursive: true }).filter((name) => name.endsWith(".js"));
  const code = scripts.map((name) => readFileSync(join(directory, name), "utf8")).join("\n");
  assert.ok(code.includes("trustedOrigins"), "restface is not in the bundle");
  assert.equal(code.match(nodeParts)?.[0], undefined);
}

export async function bundlers(context: TestContext): Promise<void> {
  const app = new App("bundlers");
  await app.install(...basics, ...optionalPeers, "webpack@5.114.1", "webpack-cli@6.0.1", "esbuild@0.28.2");
  await addChecks(app, withoutPeers);
  await addChecks(app, everything, "server");

  async function webpack(entry: string, target: string, ...flags: string[]): Promise<string> {
    const out = scratch();
    const options = ["--mode=production", "--no-optimization-minimize", "--no-performance", "--fail-on-warnings"];
    await app.run("webpack", entry, `--target=${target}`, `--output-path=${out}`, ...options, ...flags);
    cpSync(app.path("index.html"), join(out, "index.html"));
    return out;
  }

  /** The bundle lies where it can find no node_modules. */
  async function assertHandlerPasses(context: TestContext, bundle: string): Promise<void> {
    const invoke = `import(process.argv[1]).then(async (bundle) => {
      console.log(JSON.stringify(await (bundle.default ?? bundle).handler()));
    })`;
    assertPassed(context, await app.output("--eval", invoke, bundle));
  }

  await context.test("webpack for the web, in Chromium", async (context) => {
    const out = await webpack("./page.mjs", "web");
    assertNoNodeParts(out);
    await assertPagePasses(context, await servePage(out));
  });
  // Electron's own binary is not in the npm registry. Its sandboxed renderer is a Chromium page without Node.
  await context.test("webpack for Electron's renderer, in Chromium", async (context) => {
    await assertPagePasses(
      context,
      await servePage(await webpack("./page.mjs", "electron-renderer", "--output-global-object=globalThis")),
    );
  });
  await context.test("webpack for Node", async (context) => {
    const out = await webpack("./server/handler.mjs", "node", "--output-library-type=commonjs2");
    assert.throws(() => assertNoNodeParts(out));
    await assertHandlerPasses(context, join(out, "main.js"));
  });
  await context.test("esbuild for Lambda", async (context) => {
    const bundle = join(scratch(), "index.js");
    await app.run("esbuild", "server/handler.mjs", "--bundle", "--minify", "--platform=node", `--outfile=${bundle}`);
    await assertHandlerPasses(context, bundle);
  });
  await context.test("esbuild for Lambda, as ESM with no require", async (context) => {
    await addChecks(app, withoutPeers, "server");
    const bundle = join(scratch(), "index.mjs");
    await app.run(
      "esbuild",
      "server/handler.mjs",
      "--bundle",
      "--minify",
      "--platform=node",
      "--format=esm",
      `--outfile=${bundle}`,
    );
    await assertHandlerPasses(context, bundle);
  });
}
