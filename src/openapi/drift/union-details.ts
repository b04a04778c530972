import { isObject } from "../../platform/kinds.js";
import type { Schema } from "../../serializers/schema.js";

interface Detail {
  readonly path: readonly string[];
  readonly message: string;
}

const maxDetails = 4;

/**
 * What the nearest branch of a union says against a value. Standard Schema gives only the union's own issue, but zod
 * and valibot leave their branches' issues on it. This only words a report, and never decides one.
 */
export async function unionDetails(schema: Schema, value: unknown): Promise<string | undefined> {
  try {
    const { issues = [] } = await schema["~standard"].validate(value);
    const details = issues.flatMap(detailsOf).slice(0, maxDetails);
    return (
      details.map(({ path, message }) => (path.length > 0 ? `${path.join(".")}: ${message}` : message)).join("; ") ||
      undefined
    );
  } catch {
    // The decoder has already reported the crash.
    return undefined;
  }
}

function detailsOf(issue: unknown): Detail[] {
  if (!isObject(issue)) return [];
  const path = listOrNone(issue.path).map((step) => String(isObject(step) ? step.key : step));
  // zod has a list for each branch, and valibot one for all.
  const branches = [...listOrNone(issue.errors), issue.issues].map((branch) =>
    listOrNone(branch)
      .flatMap(detailsOf)
      .filter((detail) => detail.path.length > 0),
  );
  const [nearest] = branches.filter(({ length }) => length > 0).sort((a, b) => a.length - b.length);
  if (!nearest) return [{ path, message: String(issue.message) }];
  const tied = branches.filter(({ length }) => length === nearest.length).flat();
  const deepestFirst = tied.sort((a, b) => b.path.length - a.path.length);
  return deepestFirst.map((detail) => ({ path: [...path, ...detail.path], message: detail.message }));
}

function listOrNone(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}
