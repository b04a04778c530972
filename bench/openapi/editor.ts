import assert from "node:assert/strict";
import { dirname } from "node:path";
import ts from "typescript";

const options: ts.CompilerOptions = {
  strict: true,
  skipLibCheck: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  types: ["node"],
};

/**
 * Opens an app in TypeScript's language service. The returned function types a new last line, asks for completions and
 * errors as an editor does, and returns the milliseconds of CPU that this took.
 */
export function editorOf(file: string, app: string): () => number {
  let edits = 0;
  const text = (): string => `${app}console.log(${edits}, customer.id);`;
  const host = {
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCurrentDirectory: () => dirname(file),
    getCompilationSettings: () => options,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => [file],
    getProjectVersion: () => `${edits}`,
    getScriptVersion: (name: string) => (name === file ? `${edits}` : ""),
    getScriptSnapshot: (name: string) => ts.ScriptSnapshot.fromString(name === file ? text() : ts.sys.readFile(name)),
  };
  const service = ts.createLanguageService(host);

  return () => {
    edits++;
    const start = process.cpuUsage();
    const completions = service.getCompletionsAtPosition(file, text().lastIndexOf("id"), {});
    const errors = service.getSemanticDiagnostics(file);
    const { user, system } = process.cpuUsage(start);
    assert.deepEqual(
      errors.map(({ messageText }) => messageText),
      [],
    );
    assert.ok(completions?.entries.some(({ name }) => name === "email"));
    return (user + system) / 1000;
  };
}
