import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { type BuildOptions, build } from "esbuild";
import { pack, projectWith, root, run } from "./packed.js";

const project = projectWith(pack());
const dist = join(project, "node_modules/restface/dist");
const node = (code, ...flags) => run(project, process.execPath, ...flags, "--input-type=module", "--eval", code);

async function bundle(contents: string, options: BuildOptions) {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: project },
    bundle: true,
    minify: true,
    format: "esm",
    tsconfigRaw: {},
    write: false,
    metafile: true,
    ...options,
  });
  return { size: outputFiles[0].contents.length, files: Object.keys(metafile.inputs).join("\n") };
}

test("each export costs a bundle no more than it would from the source's many files", async () => {
  cpSync(join(root, "src"), join(project, "source"), { recursive: true });
  writeFileSync(join(project, "source/package.json"), '{ "sideEffects": false }');
  const names = JSON.parse(node('console.log(JSON.stringify(Object.keys(await import("restface"))))'));
  const heavier = [];
  for (const name of names) {
    const sizeFrom = async (from) => (await bundle(`export { ${name} } from "${from}";`, { platform: "node" })).size;
    const [packed, source] = [await sizeFrom("restface"), await sizeFrom("./source/index.ts")];
    if (packed > source + 1000) heavier.push(`${name}: ${packed} bytes, against ${source}`);
  }
  assert.deepEqual(heavier, []);
});

const bundlesWithoutNode: Record<string, BuildOptions> = {
  "a browser": { platform: "browser" },
  "a browser, with no module condition": { platform: "browser", conditions: [] },
  "a worker": { platform: "neutral", conditions: ["workerd", "worker", "browser"] },
  "React Native": { platform: "neutral", conditions: ["react-native"] },
  "no platform": { platform: "neutral" },
};
for (const [target, options] of Object.entries(bundlesWithoutNode)) {
  test(`a bundle for ${target} has none of Node's parts`, async () => {
    const { files } = await bundle('export * from "restface";', options);
    assert.match(files, /off-node\.js/);
    assert.doesNotMatch(files, /\/on-node\.js|cross-fetch/);
  });
}

test("only a bundler's module condition leaves React Native's fallbacks out", async () => {
  const hasFallbacks = async (options: BuildOptions) =>
    /\/fallbacks\.js/.test((await bundle('export * from "restface";', options)).files);
  assert.equal(await hasFallbacks({ platform: "browser" }), false);
  assert.equal(await hasFallbacks({ platform: "browser", conditions: [] }), true);
  assert.equal(await hasFallbacks({ platform: "browser", conditions: ["module", "react-native"] }), true);
});

test("a bundle of the CommonJS build for a browser has none of Node's parts", async () => {
  const { files } = await bundle('module.exports = require("restface");', { platform: "browser", conditions: [] });
  assert.match(files, /off-node\.cjs/);
  assert.doesNotMatch(files, /\/on-node\.cjs|cross-fetch/);
});

test("importing the main entry loads a few files, and no peer", async () => {
  const { files } = await bundle('export * from "restface";', { platform: "node", external: ["cross-fetch"] });
  assert.ok(files.split("\n").length <= 10, files);
  assert.doesNotMatch(files, /zod/);
});

test("the CommonJS build has no import(), which Jest cannot run", () => {
  const scripts = readdirSync(dist, { recursive: true }).filter((name) => name.endsWith(".cjs"));
  assert.ok(scripts.includes("index.cjs"));
  assert.deepEqual(
    scripts.filter((name) => /\bimport\(/.test(readFileSync(join(dist, name), "utf8"))),
    [],
  );
});

for (const file of ["index.js", "index.cjs"]) {
  test(`a stack trace from ${file} leads to the line of the source`, () => {
    const code = `
      const { RestClient } = await import(${JSON.stringify(join(dist, file))});
      try { new RestClient({}); } catch (error) { console.log(error.stack); }`;
    const [, line] = /new RestClient .*src\/core\/rest-client\.ts:(\d+)/.exec(node(code, "--enable-source-maps"));
    const lines = readFileSync(join(root, "src/core/rest-client.ts"), "utf8").split("\n");
    assert.match(lines[line - 1], /mergeSettings/);
  });
}
