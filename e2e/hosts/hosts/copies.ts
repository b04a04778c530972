import type { TestContext } from "node:test";
import { App } from "../app.js";
import { origin } from "../checking.js";
import { basics, optionalPeers } from "../packages.js";
import { withoutRequireOfEsm } from "./node.js";

export async function copies(context: TestContext): Promise<void> {
  const app = new App("copies");
  await app.install(...basics, ...optionalPeers);

  await context.test("ESM beside CommonJS", () => app.run("node", withoutRequireOfEsm, "across.cjs", origin));
  await context.test("a second copy under the SDK", (context) => {
    context.after(app.nestCopyUnderSdk());
    return app.run("node", "across.cjs", origin);
  });
}
