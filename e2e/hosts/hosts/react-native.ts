import assert from "node:assert/strict";
import type { TestContext } from "node:test";
import { App } from "../app.js";
import { addChecks, assertPassed, type Limits, withoutPeers } from "../checking.js";
import { basics } from "../packages.js";

const tools = ["react-native@0.81.6", "react@19.1.10", "@react-native/metro-config@0.81.6", "babel-preset-expo@54"];

const needsStreams = /^usage: .*has no ReadableStream/;
const limits: Limits = {
  "JSON lines": needsStreams,
  "server-sent events": needsStreams,
  "a stream of bytes": needsStreams,
  "a stream from the fake API": needsStreams,
  "a compressed request": /^usage: /,
  "text in UTF-16": /^usage: .*has no TextDecoder/,
};

/** No device: React Native's JavaScript runs on V8, over stand-ins for its native modules. */
export async function reactNative(context: TestContext): Promise<void> {
  const app = new App("react-native");
  await app.install(...basics, ...tools);
  await addChecks(app, withoutPeers);
  await app.run(
    "metro",
    "build",
    "index.js",
    "--platform=android",
    "--minify=false",
    "--source-map",
    "--out=bundle.js",
  );

  await context.test("Metro leaves Node's parts out", () => {
    const sources = JSON.parse(app.read("bundle.map")).sources.join("\n");
    assert.match(sources, /restface\/dist\/off-node\.js/);
    assert.doesNotMatch(sources, /on-node|cross-fetch/);
  });
  await context.test("Hermes compiles the bundle", async () => {
    const hermesc = app.path("node_modules/react-native/sdks/hermesc/linux64-bin/hermesc");
    await app.run(hermesc, "-w", "-emit-binary", "-out", "bundle.hbc", "bundle.js");
  });
  await context.test("in a bare context", async (context) => {
    assertPassed(context, await app.output("device.mjs"), limits);
  });
}
