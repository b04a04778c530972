// Apps that have their own versions of restface's peers. Each must install with no flag.
import type { TestContext } from "node:test";
import { App } from "../app.js";
import { addChecks, assertPassed, everything, type Limits, origin } from "../checking.js";
import { restface, sdk } from "../packages.js";
import { withoutRequireOfEsm } from "./node.js";

function beside(name: string, packages: string[], limits?: Limits) {
  return async (context: TestContext): Promise<void> => {
    const app = new App(name, "apps/node");
    await app.install("--save-exact", ...packages);
    await app.install(restface, sdk);
    await addChecks(app, everything);
    assertPassed(context, await app.output("import.mjs"), limits);
    assertPassed(context, await app.output(withoutRequireOfEsm, "require.cjs"), limits);
  };
}

export const usualPeers = beside("usual-peers", [
  "@opentelemetry/api@1.4.1",
  "bson@6.10.4",
  "tough-cookie@5.1.2",
  "undici@6.21.3",
  "yaml@1.10.2",
  "zod@3.25.76",
]);

/** docs/runtimes.md lists these. */
export const oldestPeers = beside("oldest-peers", [
  "@opentelemetry/api@1.0.0",
  "bson@5.0.0",
  "tough-cookie@4.0.0",
  "undici@6.11.1",
  "zod@3.24.0",
]);

export const tooOldPeers = beside(
  "too-old-peers",
  ["@opentelemetry/api@0.18.1", "bson@4.7.2", "tough-cookie@2.5.0", "undici@5.29.0", "zod@3.25.76"],
  {
    "restface/otel": /^usage: .*npm install @opentelemetry\/api@1/,
    "restface/bson": /^usage: .*npm install bson@7/,
    "restface/cookies": /^usage: .*npm install tough-cookie@6/,
    nodeTransport: /^usage: .*npm install undici@7/,
  },
);

export async function tooOldZod(): Promise<void> {
  const app = new App("too-old-zod");
  await app.install("--save-exact", "zod@3.23.8");
  await app.install(restface);
  await app.run("node", "schemas.mjs", origin);
}
