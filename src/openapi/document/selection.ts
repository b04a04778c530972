import { methodsOf, type OperationFilter, withoutExtensions } from "./operation-reader.js";
import type { Cursor } from "./source/cursor.js";
import type { References } from "./source/references.js";

/** As much of an operation as is needed to choose it. */
export interface OperationHead {
  readonly path: string;
  readonly method: string;
  readonly tags: readonly string[];
}

/** Chooses the operations to read, so that a fault in any other does no harm. */
export type Selection = (all: readonly OperationHead[]) => readonly OperationHead[];

export function filterOf(selection: Selection | undefined, root: Cursor, references: References): OperationFilter {
  if (!selection) return () => true;
  const entries = withoutExtensions(references.follow(root.at("paths")).fields()).filter(({ exists }) => exists);
  const heads = entries.flatMap((entry) => {
    const item = references.follow(entry);
    return methodsOf(item).map((method) => ({ path: entry.key, method, tags: item.at(method).texts("tags") }));
  });
  const kept = new Set(selection(heads).map(({ path, method }) => `${method} ${path}`));
  return (path, method) => kept.has(`${method} ${path}`);
}
