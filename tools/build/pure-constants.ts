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
  file.statements.filter(ts.isVariableStatement).forEach(markCalls);
  return file;
}

function markCalls(node: ts.Node): void {
  if (ts.isFunctionLike(node) || ts.isClassLike(node)) return;
  if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
    ts.addSyntheticLeadingComment(node, ts.SyntaxKind.MultiLineCommentTrivia, " @__PURE__ ");
  }
  ts.forEachChild(node, markCalls);
}
