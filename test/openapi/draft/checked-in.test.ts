// Any change of the drafter's output shows as a diff in `documents`. Accept one with `npm test -- -u`.
import { join } from "node:path";
import { expect, test } from "vitest";
import { filesIn, freshPath, restface } from "./drafted.js";

const documents = join(import.meta.dirname, "documents");

test.each([
  ["library", []],
  ["scanner", []],
  ["chat", ["--types-only"]],
])("the draft of %s.yaml is the one that is checked in", async (name, options) => {
  const out = freshPath();
  const { stderr } = await restface([
    "draft",
    join(documents, `${name}.yaml`),
    "--out",
    out,
    "--name",
    name,
    ...options,
  ]);
  expect(stderr).toBe("");
  const files = Object.entries(filesIn(out)).filter(([path]) => /\.(ts|md)$/.test(path));
  for (const [path, text] of files) await expect(text).toMatchFileSnapshot(join(documents, name, path));
  expect(Object.keys(filesIn(join(documents, name)))).toEqual(files.map(([path]) => path));
});
