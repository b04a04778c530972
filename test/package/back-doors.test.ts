import { readdirSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => join(folder, name));

const extensions = ["src/middleware", "src/decoders", "src/pagination"].flatMap(filesIn);
const insiders = ["src/core/middleware-chain.ts", "src/core/redirects.ts", "src/testing/call-matcher.ts"];
const program = ts.createProgram([...extensions, ...insiders], { module: ts.ModuleKind.NodeNext, strict: true });
const checker = program.getTypeChecker();

const isOurs = (declaration) => !declaration.getSourceFile().fileName.includes("node_modules");
const isInternal = (symbol) =>
  symbol?.declarations?.some(isOurs) && symbol.getJsDocTags().some(({ name }) => name === "internal");

/** What a name refers to: an import's target, or the member that a destructuring reads. */
function symbolOf(node) {
  if (ts.isBindingElement(node.parent) && ts.isObjectBindingPattern(node.parent.parent)) {
    return checker.getTypeAtLocation(node.parent.parent).getNonNullableType().getProperty(node.text);
  }
  const symbol = checker.getSymbolAtLocation(node);
  return symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

function internalsUsedBy(file) {
  const names = new Set();
  function visit(node) {
    if ((ts.isIdentifier(node) || ts.isStringLiteral(node)) && isInternal(symbolOf(node))) names.add(node.text);
    ts.forEachChild(node, visit);
  }
  visit(program.getSourceFile(file));
  return [...names];
}

test("middleware, decoders and pagination use no internal member", { timeout: 120_000 }, () => {
  expect(extensions.flatMap((file) => internalsUsedBy(file).map((name) => `${file}: ${name}`))).toEqual([]);
});

test("the search finds members, destructured members and functions", { timeout: 120_000 }, () => {
  expect(insiders.flatMap(internalsUsedBy)).toEqual(expect.arrayContaining(["view", "origin", "pathText", "planOf"]));
});
