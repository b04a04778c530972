import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import type { TestContext } from "node:test";
import { freePort } from "../../support/processes.js";
import { App } from "../app.js";
import { addChecks, assertPagePasses, assertPassed, withoutPeers } from "../checking.js";
import { basics } from "../packages.js";
import { servePage } from "../server.js";
import { assertNoNodeParts } from "./bundlers.js";

const get = (url: string) => fetch(url, { signal: AbortSignal.timeout(120_000) });

/** Runs an app's server until the test ends, and returns its origin once it has printed `ready`. */
async function start(context: TestContext, app: App, ready: string, ...script: string[]): Promise<string> {
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const env = { ...app.env, HOST: "127.0.0.1", PORT: `${port}`, ORIGIN: origin };
  const child = spawn(process.execPath, script, { cwd: app.directory, env, stdio: ["ignore", "pipe", "inherit"] });
  context.after(() => child.kill("SIGKILL"));
  await new Promise((resolve, reject) => {
    child.stdout.on("data", (output) => output.includes(ready) && resolve(undefined));
    child.on("exit", () => reject(new Error(`${script.join(" ")} ended`)));
  });
  return origin;
}

export async function next(context: TestContext): Promise<void> {
  const app = new App("next");
  await app.install(...basics, "next@16.5.3", "react@19.3.1", "react-dom@19.3.1");
  await addChecks(app, withoutPeers);

  for (const bundler of ["--turbopack", "--webpack"]) {
    await context.test(`next build ${bundler}`, async (context) => {
      await app.run("next", "build", bundler);
      assertNoNodeParts(app.path(".next/static"));
      const prerendered = Object.keys(JSON.parse(app.read(".next/prerender-manifest.json")).routes);
      assert.deepEqual(
        ["/static", "/plain", "/retried", "/tried"].filter((page) => prerendered.includes(page)),
        ["/static"],
      );

      const origin = await start(context, app, "Ready", "node_modules/next/dist/bin/next", "start", "-H", "127.0.0.1");
      for (const page of ["static", "plain", "retried", "tried", "redirected"]) {
        assert.ok((await (await get(`${origin}/${page}`)).text()).includes("Tâche 1"), page);
      }
      const resultsOf = async (route: string) => (await get(`${origin}/${route}`)).json();
      assertPassed(context, await resultsOf("node"));
      assertPassed(context, await resultsOf("edge"), { "a compressed request": /^usage: .*cannot compress/ });
      await assertPagePasses(context, `${origin}/browser`);
    });
  }
}

export async function angular(context: TestContext): Promise<void> {
  const app = new App("angular");
  const parts = ["common", "compiler", "compiler-cli", "core", "platform-browser"].map(
    (name) => `@angular/${name}@20.3.36`,
  );
  const tools = ["@angular/build@20.3.43", "@angular/cli@20.3.43", "typescript@5.9.3", "zone.js@0.15.1"];
  await app.install(...basics, ...parts, ...tools);
  await addChecks(app, withoutPeers);
  await app.run("ng", "build");
  assertNoNodeParts(app.path("dist/browser"));
  await assertPagePasses(context, await servePage(app.path("dist/browser")));
}

export async function svelteKit(context: TestContext): Promise<void> {
  const app = new App("sveltekit");
  const tools = ["@sveltejs/adapter-node@5.5.8", "@sveltejs/vite-plugin-svelte@6.2.4", "vite@7.3.8"];
  await app.install(...basics, "@sveltejs/kit@2.70.4", "svelte@5.63.0", ...tools);
  await addChecks(app, withoutPeers, "src");
  await app.run("vite", "build");
  assertNoNodeParts(app.path("build/client"));
  const origin = await start(context, app, "Listening", "build");

  await context.test("a load function with SvelteKit's fetch", async () => {
    assert.match(await (await get(origin)).text(), /<h1>from the app's own route/);
  });
  await context.test("on the server", async (context) => {
    assertPassed(context, await (await get(`${origin}/server`)).json());
  });
  await context.test("in Chromium", (context) => assertPagePasses(context, `${origin}/browser`));
}
