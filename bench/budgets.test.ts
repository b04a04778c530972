// The figures that do not depend on the clock. Each has a bound, so that growth past it is a decision.
import assert from "node:assert/strict";
import { test } from "node:test";
import { bundle, coreProgram } from "./bundle.js";
import { typeCheck } from "./type-check.js";

const maxGzippedBytes = 25_000;
const maxInstantiations = 550_000;

test(`the core's bundle stays under ${maxGzippedBytes} bytes`, async (context) => {
  const { gzippedBytes } = await bundle(coreProgram);
  context.diagnostic(`${gzippedBytes} bytes`);
  assert.ok(gzippedBytes < maxGzippedBytes);
});

test("the core's bundle holds no other package, and nothing that is for Node", async () => {
  const { paths } = await bundle(coreProgram);
  assert.ok(paths.some((path) => path.endsWith("dist/chunks/main.js")));
  assert.deepEqual(
    paths.filter((path) => /node_modules|on-node/.test(path)),
    [],
  );
});

test(`an SDK of 1,000 endpoints takes under ${maxInstantiations} type instantiations`, (context) => {
  const { instantiations } = typeCheck("restface");
  context.diagnostic(`${instantiations} instantiations`);
  assert.ok(instantiations < maxInstantiations);
});

test("an SDK of 1,000 endpoints emits its declarations", () => {
  assert.equal(typeCheck("restface", true).declarations.match(/\.ApiRequest</g)?.length, 1000);
});
