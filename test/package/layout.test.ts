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
function cycleIn(edges) {
  const cleared = new Set();
  function follow(way) {
    const last = way.at(-1);
    if (way.indexOf(last) < way.length - 1) return way;
    if (cleared.has(last)) return undefined;
    for (const [from, to] of edges) {
      const cycle = from === last && follow([...way, to]);
      if (cycle) return cycle;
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

/** The two members of one folder that an import leads between. Each is a file, or a subfolder with all that it holds. */
function siblingsOf([file, target]) {
  const [from, to] = [file.split("/"), target.split("/")];
  const depth = from.findIndex((name, index) => name !== to[index]) + 1;
  return [from, to].map((names) => names.slice(0, depth).join("/"));
}

test("no files or folders, at any depth, import each other's values in a cycle", () => {
  expect(cycleIn(imports.map(siblingsOf))).toBeUndefined();
  const between = [
    ["src/a/b/one.ts", "src/a/c/one.ts"],
    ["src/a/c/two.ts", "src/a/b/two.ts"],
  ];
  expect(cycleIn(between.map(siblingsOf))).toEqual(["src/a/b", "src/a/c", "src/a/b"]);
});

test("middleware and the core know each other only through the public interfaces", () => {
  const isBetween = (pair) => pair.map(folderOf).sort().join() === "core,middleware";
  expect(imports.filter(isBetween)).toEqual([]);
});

test("each folder of tests mirrors one of the source", () => {
  const tests = filesIn("test").filter((file) => /\.test(-d)?\.ts$/.test(file));
  const folders = new Set(tests.map((file) => dirname(file).replace(/^test/, "src")));
  const unmirrored = [...folders].filter((folder) => !existsSync(folder));
  expect(unmirrored.sort()).toEqual(["src/examples", "src/package"]);
});

test.each(readdirSync("examples"))("the example %s imports restface by name", (example) => {
  const targets = filesIn(`examples/${example}`).flatMap(valueImportsOf);
  expect(targets).toContain("restface");
  expect(targets.filter((target) => /^(src|dist)\//.test(target))).toEqual([]);
});
