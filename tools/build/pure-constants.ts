import type { Plugin } from "rolldown";
import ts from "typescript";

const compilerOptions: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.ESNext,
  verbatimModuleSyntax: true,
  sourceMap: true,
  inlineSources: true,
};

/**
 * Compiles TypeScript, and marks the calls that make a module's constants as pure. `sideEffects: false` lets a user's
 * bundler drop whole files only, so without the marks it would keep the constants of every feature in a chunk.
 */
export const pureConstants: Plugin = {
  name: "pure-constants",
  transform(source, fileName) {
    if (!fileName.endsWith(".ts")) return null;
    const transformers = { after: [() => markConstants] };
    const { outputText, sourceMapText } = ts.transpileModule(source, { fileName, compilerOptions, transformers });
    return { code: outputText.replace(/^\/\/# sourceMappingURL=.*$/m, ""), map: sourceMapText, moduleType: "js" };
  },
};

function markConstants(file: ts.SourceFile): ts.SourceFile {
  const statements = file.statements.map((statement) =>
    hasComputedKey(statement) ? asConstant(statement) : statement,
  );
  statements.filter(ts.isVariableStatement).forEach(markCalls);
  return ts.factory.updateSourceFile(file, statements);
}

/** Bundlers take a key such as `[inspect]` for a side effect, and keep the class with all that it uses. */
function hasComputedKey(statement: ts.Statement): statement is ts.ClassDeclaration {
  return (
    ts.isClassDeclaration(statement) && statement.members.some(({ name }) => name && ts.isComputedPropertyName(name))
  );
}

/** `class A {}` as `const A = (() => class A {})()`, whose call can be marked. */
function asConstant({ modifiers, name, heritageClauses, members }: ts.ClassDeclaration): ts.Statement {
  const { factory } = ts;
  const definition = factory.createClassExpression(undefined, name, undefined, heritageClauses, members);
  const make = factory.createArrowFunction(undefined, undefined, [], undefined, undefined, definition);
  const call = factory.createCallExpression(make, undefined, []);
  const constant = factory.createVariableDeclaration(`${name?.text}`, undefined, undefined, call);
  return factory.createVariableStatement(
    modifiers,
    factory.createVariableDeclarationList([constant], ts.NodeFlags.Const),
  );
}

function markCalls(node: ts.Node): void {
  if (ts.isFunctionLike(node) || ts.isClassLike(node)) return;
  if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
    ts.addSyntheticLeadingComment(node, ts.SyntaxKind.MultiLineCommentTrivia, " @__PURE__ ");
  }
  ts.forEachChild(node, markCalls);
}
