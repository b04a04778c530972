import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { freshPath } from "../draft/drafted.js";

const fields = Object.fromEntries([..."abcdefgh"].map((name) => [name, { type: "string" }]));
const schemasOf = (count) => Array.from({ length: count }, (_, index) => [`S${index}`, { properties: fields }]);
const asYaml = (schemas) =>
  `openapi: 3.1.0\ncomponents:\n  schemas:\n${schemas.map(([name, one]) => `    ${name}: ${JSON.stringify(one)}\n`).join("")}`;
const asJson = (schemas) => JSON.stringify({ openapi: "3.1.0", components: { schemas: Object.fromEntries(schemas) } });

test.each([
  ["YAML", asYaml],
  ["JSON", asJson],
])("a %s document that would exhaust the heap is a limit error", { timeout: 120_000 }, (_, write) => {
  const path = freshPath("openapi");
  writeFileSync(path, write(schemasOf(40_000)));
  const words = ["--max-old-space-size=160", "--import", "tsx", "src/cli/main.ts", "draft", path, "--out", freshPath()];
  const { status, stderr } = spawnSync(process.execPath, words, { encoding: "utf8" });
  expect(stderr).toContain("it could exhaust the heap");
  expect(status).toBe(1);
});
