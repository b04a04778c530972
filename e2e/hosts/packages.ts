import { renameSync } from "node:fs";
import { join } from "node:path";
import { pack, scratch } from "../../tools/packed.js";
import { App } from "./app.js";

export const restface: string = pack();
export const zod = "zod@4.6.7";
export const valibot = "valibot@1.6.0";

const sdkProject = new App("sdk", "sdk");
await sdkProject.install("--no-save", restface, zod, valibot, "tsup@8.5.1", "typescript@5.9.3");

async function packSdk(): Promise<string> {
  const destination = scratch();
  await sdkProject.run("npm", "pack", `--pack-destination=${destination}`);
  return join(destination, "todo-sdk-1.0.0.tgz");
}

export const sdk: string = await packSdk();

renameSync(sdkProject.path("src/todo.valibot.ts"), sdkProject.path("src/todo.ts"));
await sdkProject.run("npm", "pkg", "delete", "peerDependencies.zod");
await sdkProject.run("npm", "pkg", "set", "peerDependencies.valibot=^1.0.0");
export const sdkOnValibot: string = await packSdk();

/** What a user of the SDK installs. */
export const basics: string[] = [restface, sdk, zod];

/** What the entries beside the main one need. */
export const optionalPeers: string[] = [
  "@opentelemetry/api@1.9.1",
  "bson@7.4.0",
  "tough-cookie@6.1.1",
  "undici@7.30.5",
];
