import { refuse } from "../errors/rest-error.js";
import type { OperationHead } from "../openapi/document/selection.js";

/** The operations that any of the patterns matches, by a tag, or by their path or its start. `*` is any text. */
export function selected(operations: readonly OperationHead[], patterns: readonly string[]): readonly OperationHead[] {
  const kept = new Set(
    patterns.flatMap((pattern) => {
      const matched = operations.filter(matcherOf(pattern));
      return matched.length
        ? matched
        : refuse(`--only ${pattern} matches no path and no tag. ${choicesIn(operations)}`);
    }),
  );
  return operations.filter((operation) => kept.has(operation));
}

function matcherOf(pattern: string): (operation: OperationHead) => boolean {
  const sourceOf = (text: string): string => text.replace(/[\\^$.+?()[\]{}|]/g, "\\$&").replace(/\*+/g, ".*");
  const tag = new RegExp(`^${sourceOf(pattern)}$`, "is");
  const path = new RegExp(`^/?${sourceOf(pattern.replace(/\/$/, ""))}([/?#]|$)`, "s");
  return (operation) => path.test(operation.path) || operation.tags.some((name) => tag.test(name));
}

function choicesIn(operations: readonly OperationHead[]): string {
  const starts = operations.map(({ path }) => `/${path.replace(/^\//, "").split(/[/?#]/, 1)}`);
  const choices = [...new Set([...operations.flatMap(({ tags }) => tags), ...starts])];
  return choices.length ? `Try one of: ${choices.slice(0, 20).join(", ")}` : "The document has no operations";
}
