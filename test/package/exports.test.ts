import { readFileSync } from "node:fs";
import ts from "typescript";
import { expect, test } from "vitest";

const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
const entries = Object.entries(exports)
  .filter(([, files]) => files.import)
  .map(([name, files]) => [name.replace(".", "restface"), files.import.replace(/^.\/dist(.*)js$/, "src$1ts")]);

const program = ts.createProgram(
  entries.map(([, file]) => file),
  { module: ts.ModuleKind.NodeNext, strict: true },
);
const checker = program.getTypeChecker();

const isOurs = (declaration) => !declaration.getSourceFile().fileName.includes("node_modules");
const isPublic = (member) =>
  !/^(#|__@)/.test(member.name) &&
  member.declarations?.some(isOurs) &&
  !member.getJsDocTags().some(({ name }) => name === "internal");

function exportsOf(file) {
  const module = checker.getSymbolAtLocation(program.getSourceFile(file));
  return checker
    .getExportsOfModule(module)
    .map((alias) => ({ alias, symbol: checker.getAliasedSymbol(alias) }))
    .sort((a, b) => a.alias.name.localeCompare(b.alias.name, "en"));
}

function describeExport({ alias, symbol }) {
  const isValue = symbol.flags & ts.SymbolFlags.Value && !alias.declarations.some(ts.isTypeOnlyExportDeclaration);
  const members = checker.getDeclaredTypeOfSymbol(symbol).getProperties().filter(isPublic);
  const names = members.map(({ name }) => `    .${name}`).sort();
  return [`  ${isValue ? "" : "type "}${alias.name}`, ...names];
}

// Every name in the snapshot is a promise to all later releases. After adding one, run `npm test -- -u`.
test("the exported names and their members are those of the snapshot", async () => {
  const lines = entries.flatMap(([name, file]) => [name, ...exportsOf(file).flatMap(describeExport)]);
  await expect(`${lines.join("\n")}\n`).toMatchFileSnapshot("exports.txt");
});

test("every export has a doc comment", () => {
  const undocumented = entries
    .flatMap(([, file]) => exportsOf(file))
    .filter(({ symbol }) => symbol.declarations.some(isOurs) && !symbol.getDocumentationComment(checker).length);
  expect(undocumented.map(({ alias }) => alias.name)).toEqual([]);
});
