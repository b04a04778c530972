import { cpSync, rmSync } from "node:fs";
import type { TestContext } from "node:test";
import { App } from "../app.js";
import { basics, optionalPeers } from "../packages.js";
import { runEach, withoutRequireOfEsm } from "./node.js";

export async function copies(context: TestContext): Promise<void> {
  const app = new App("copies");
  await app.install(...basics, ...optionalPeers);
  const underSdk = app.path("node_modules/todo-sdk/node_modules/restface");

  await context.test("ESM beside CommonJS", (context) => {
    rmSync(underSdk, { recursive: true, force: true });
    return runEach(context, app, [[withoutRequireOfEsm, "across.cjs"]]);
  });
  await context.test("a second copy under the SDK", (context) => {
    // Where npm puts it when the SDK and the app ask for different versions.
    cpSync(app.path("node_modules/restface"), underSdk, { recursive: true });
    return runEach(context, app, [["across.cjs"]]);
  });
}
