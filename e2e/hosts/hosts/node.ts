import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import type { TestContext } from "node:test";
import { App } from "../app.js";
import { addChecks, assertPassed, everything, origin, withoutPeers } from "../checking.js";
import { basics, optionalPeers, restface, sdkOnValibot, valibot } from "../packages.js";

/** Node then loads the CommonJS build, as it did before `require()` could load ESM. */
export const withoutRequireOfEsm = "--no-experimental-require-module";

export async function plainNode(context: TestContext): Promise<void> {
  const app = new App("node");
  await app.install(...basics, ...optionalPeers);
  await addChecks(app, everything);
  for (const command of [["import.mjs"], ["require.cjs"], [withoutRequireOfEsm, "require.cjs"]]) {
    await context.test(command.join(" "), async (context) => assertPassed(context, await app.output(...command)));
  }
  await context.test("import and require load one copy", async () => {
    const code = `import("restface").then(({ RestClient }) => console.log(RestClient === require("restface").RestClient))`;
    assert.equal(await app.output("--eval", code), true);
  });
}

export async function withoutZod(context: TestContext): Promise<void> {
  const app = new App("valibot", "apps/node");
  await app.install("--legacy-peer-deps", restface, sdkOnValibot, valibot, ...optionalPeers);
  assert.equal(existsSync(app.path("node_modules/zod")), false);
  await addChecks(app, everything);
  assertPassed(context, await app.output("import.mjs"));
}

export async function libraries(context: TestContext): Promise<void> {
  const app = new App("libraries");
  await app.install(...basics, "nock@14.0.17", "vue@3.5.48", "@tanstack/query-core@5.108.9");
  await addChecks(app, withoutPeers);
  await context.test("beside nock", async (context) => assertPassed(context, await app.output("beside-nock.mjs")));
  for (const script of ["nock.mjs", "vue.mjs", "tanstack-query.mjs"]) {
    await context.test(script, () => app.run("node", script, origin));
  }
}

export async function typeScript(context: TestContext): Promise<void> {
  const app = new App("typescript");
  await app.install(...basics, ...optionalPeers, "typescript@5.9.3", "@types/node@20.19.43");
  const options = ["--strict", "--esModuleInterop", "--target", "es2022", "--types", "node", "--outDir", "out"];
  for (const [module, moduleResolution, extension] of [
    ["commonjs", "node10", "ts"],
    ["node16", "node16", "cts"],
    ["node16", "node16", "mts"],
    ["nodenext", "nodenext", "mts"],
    ["esnext", "bundler", "mts"],
  ]) {
    await context.test(`${moduleResolution} from .${extension}`, async () => {
      app.write(`app.${extension}`, app.read("program.ts"));
      // test:package checks the declarations themselves as ESM.
      const settings = [
        "--module",
        module,
        "--moduleResolution",
        moduleResolution,
        "--skipLibCheck",
        `${extension === "mts"}`,
      ];
      await app.run("tsc", ...options, ...settings, `app.${extension}`);
      const script = `out/app.${extension.replace("ts", "js")}`;
      assert.deepEqual(await app.output(script, origin), ["Tâche 1 🌱", "Tâche 2 🌱"]);
    });
  }
  const compileMixed = () =>
    app.run("tsc", ...options, "--module", "node16", "--skipLibCheck", "--noEmit", "mixed/app.mts");
  await context.test("an ESM file takes the objects of a CommonJS one", compileMixed);
  await context.test("an app takes the objects of an SDK on another version", async (context) => {
    context.after(app.nestCopyUnderSdk());
    await compileMixed();
  });
}
