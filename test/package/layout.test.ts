import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";

/** A folder imports values only from its own row and the rows above it. */
const rows = [
  ["errors"],
  ["platform"],
  ["url", "http"],
  ["serializers", "transports"],
  ["payloads", "decoders", "har"],
  ["core", "middleware"],
  ["pagination", "shortcuts", "testing", "webhooks", "openapi"],
  ["cli", "entries", "index.ts"],
];

const folderOf = (file) => file.split("/")[1];
const rowOf = (file) => rows.findIndex((row) => row.includes(folderOf(file)));

function filesIn(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".ts"));
  return names.map((name) => join(folder, name).replaceAll(sep, "/"));
}

/** What a file imports values from. A relative import is given as a path from the project's root. */
function valueImportsOf(file) {
  const compilerOptions = { module: ts.ModuleKind.ESNext, verbatimModuleSyntax: true };
  const { outputText } = ts.transpileModule(readFileSync(file, "utf8"), { compilerOptions });
  return ts.preProcessFile(outputText).importedFiles.map(({ fileName }) => {
    if (!fileName.startsWith(".")) return fileName;
    return join(dirname(file), fileName).replaceAll(sep, "/").replace(/\.js$/, ".ts");
  });
}

const imports = filesIn("src").flatMap((file) =>
  valueImportsOf(file)
    .filter((target) => target.startsWith("src/"))
    .map((target) => [file, target]),
);

/** A way from some node back to itself, if the edges have one. */
function circleIn(edges) {
  const cleared = new Set();
  function follow(way) {
    const last = way.at(-1);
    if (way.indexOf(last) < way.length - 1) return way;
    if (cleared.has(last)) return undefined;
    for (const [from, to] of edges) {
      const circle = from === last && follow([...way, to]);
      if (circle) return circle;
    }
    cleared.add(last);
    return undefined;
  }
  return edges.map(([from]) => follow([from])).find(Boolean);
}

test("every folder of the source has a row", () => {
  expect(filesIn("src").filter((file) => rowOf(file) < 0)).toEqual([]);
});

test("no folder imports values from a row below its own", () => {
  expect(imports.length).toBeGreaterThan(100);
  expect(imports.filter(([file, target]) => rowOf(target) > rowOf(file))).toEqual([]);
});

test("no folders import each other's values in a circle", () => {
  const edges = imports.map((pair) => pair.map(folderOf)).filter(([from, to]) => from !== to);
  expect(circleIn(edges)).toBeUndefined();
  expect(circleIn([...edges, ["errors", "core"]])).toBeDefined();
});

test("middleware and the core know each other only through the public interfaces", () => {
  const isBetween = (pair) => pair.map(folderOf).sort().join() === "core,middleware";
  expect(imports.filter(isBetween)).toEqual([]);
});

test("each folder of tests mirrors one of the source", () => {
  const folders = new Set(filesIn("test").map((file) => dirname(file).replace(/^test/, "src")));
  const unmirrored = [...folders].filter((folder) => !existsSync(folder));
  expect(unmirrored.sort()).toEqual(["src/examples", "src/package", "src/support"]);
});

test.each(readdirSync("examples"))("the example %s imports restface by name", (example) => {
  const targets = filesIn(`examples/${example}`).flatMap(valueImportsOf);
  expect(targets).toContain("restface");
  expect(targets.filter((target) => /^(src|dist)\//.test(target))).toEqual([]);
});
