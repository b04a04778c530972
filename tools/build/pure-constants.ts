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
    const transformers = { after: [markConstants] };
    const { outputText, sourceMapText } = ts.transpileModule(source, { fileName, compilerOptions, transformers });
    return { code: outputText.replace(/^\/\/# sourceMappingURL=.*$/m, ""), map: sourceMapText, moduleType: "js" };
  },
};

function markConstants(context: ts.TransformationContext): ts.Transformer<ts.SourceFile> {
  function wrapClasses(node: ts.Node): ts.Node {
    if (ts.isClassDeclaration(node) && hasComputedKey(node)) return asConstant(node);
    if (ts.isClassExpression(node) && hasComputedKey(node)) return asCall(node);
    return ts.isFunctionLike(node) ? node : ts.visitEachChild(node, wrapClasses, context);
  }
  return (source) => {
    const file = ts.visitEachChild(source, wrapClasses, context);
    file.statements.filter(ts.isVariableStatement).forEach(markCalls);
    return file;
  };
}

/** Bundlers take a key such as `[inspect]` for a side effect, and keep the class with all that it uses. */
function hasComputedKey({ members }: ts.ClassLikeDeclaration): boolean {
  return members.some(({ name }) => name && ts.isComputedPropertyName(name));
}

/** `class A {}` as `const A = (() => class A {})()`. */
function asConstant({ modifiers, name, heritageClauses, members }: ts.ClassDeclaration): ts.Statement {
  const { factory } = ts;
  const definition = factory.createClassExpression(undefined, name, undefined, heritageClauses, members);
  const constant = factory.createVariableDeclaration(`${name?.text}`, undefined, undefined, asCall(definition));
  return factory.createVariableStatement(
    modifiers,
    factory.createVariableDeclarationList([constant], ts.NodeFlags.Const),
  );
}

/** Unlike a class, a call can be marked. */
function asCall(definition: ts.ClassExpression): ts.Expression {
  const make = ts.factory.createArrowFunction(undefined, undefined, [], undefined, undefined, definition);
  return ts.factory.createCallExpression(make, undefined, []);
}

function markCalls(node: ts.Node): void {
  if (ts.isFunctionLike(node) || ts.isClassLike(node)) return;
  if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
    ts.addSyntheticLeadingComment(node, ts.SyntaxKind.MultiLineCommentTrivia, " @__PURE__ ");
  }
  ts.forEachChild(node, markCalls);
}
