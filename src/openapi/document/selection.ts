import type { PathItem } from "./path-items.js";
import type { References } from "./source/references.js";

/** As much of an operation or a webhook as is needed to choose it. */
export interface OperationHead {
  readonly path: string;
  readonly method: string;
  readonly tags: readonly string[];
}

/** Chooses the operations to read, so that a fault in any other does no harm. */
export type Selection = (all: readonly OperationHead[]) => readonly OperationHead[];

/** Whether to read an operation, by its keys in `paths`. */
export type OperationFilter = (path: string, method: string) => boolean;

export function filterOf(selection: Selection, items: readonly PathItem[], references: References): OperationFilter {
  const heads = items.flatMap(({ path, operations }) =>
    operations.map((entry) => ({ path, method: entry.key, tags: references.follow(entry).texts("tags") })),
  );
  const keyOf = (path: string, method: string): string => `${method.toUpperCase()} ${path}`;
  const kept = new Set(selection(heads).map(({ path, method }) => keyOf(path, method)));
  return (path, method) => kept.has(keyOf(path, method));
}
