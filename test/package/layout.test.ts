import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";

const mayImport = {
  http: [],
  serializers: ["http/"],
  transports: ["http/"],
  middleware: ["http/", "serializers/"],
  core: ["http/", "serializers/", "transports/fetch-transport.js"],
  shortcuts: ["http/", "core/"],
  testing: ["http/", "serializers/", "core/"],
};

/** Each import below a folder. A relative one is given as a path from the project's root. */
function importsIn(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".ts"));
  return files.flatMap((name) => {
    const file = join(folder, name);
    return ts.preProcessFile(readFileSync(file, "utf8")).importedFiles.map(({ fileName }) => ({
      file,
      target: fileName.startsWith(".") ? join(dirname(file), fileName).replaceAll(sep, "/") : fileName,
    }));
  });
}

test("every folder of the source has an import rule", () => {
  expect(readdirSync("src").sort()).toEqual([...Object.keys(mayImport), "entries", "index.ts"].sort());
});

test.each(Object.entries(mayImport))("%s imports only itself and %j", (folder, allowed) => {
  const ours = importsIn(`src/${folder}`).filter(({ target }) => /^(src\/|restface)/.test(target));
  const isAllowed = (target) => [`${folder}/`, ...allowed].some((start) => target.startsWith(`src/${start}`));
  expect(ours).not.toEqual([]);
  expect(ours.filter(({ target }) => !isAllowed(target))).toEqual([]);
});

test.each(readdirSync("examples"))("the example %s imports restface by name", (example) => {
  const targets = importsIn(`examples/${example}`).map(({ target }) => target);
  expect(targets).toContain("restface");
  expect(targets.filter((target) => /^(src|dist)\//.test(target))).toEqual([]);
});
