import type { FlatSchema } from "../document/schema/flat-schema.js";
import type { Path } from "../document/schema/validate.js";
import { describePath, describeValue } from "./messages.js";

interface Rejection {
  readonly field: string;
  readonly branch: string | undefined;
  readonly values: Set<string>;
  readonly reason: string;
}

const maxValuesShown = 10;

/** What an SDK rejects in one body, gathered by field. */
export class Rejections {
  readonly #byField = new Map<string, Rejection>();

  /** `value` is undefined for a field that is absent. */
  add(path: Path, value: unknown, around: readonly FlatSchema[], reason: string): void {
    const field = describePath(path);
    const branch = branchOf(around);
    const key = `${field} ${branch}`;
    const rejection = this.#byField.get(key) ?? { field, branch, values: new Set(), reason };
    rejection.values.add(describeValue(value));
    this.#byField.set(key, rejection);
  }

  /** Such as `the 200 response's owner.name may be null, which the SDK refuses (expected string)`. */
  describe(response: string, verdict: string): string[] {
    return Array.from(this.#byField.values(), ({ field, branch, values, reason }) => {
      const shown = [...values].slice(0, maxValuesShown);
      if (values.size > shown.length) shown.push(`${values.size - shown.length} more`);
      const where = branch ? ` in the branch ${branch}` : "";
      return `in ${response}, ${field || "the body"} may be ${shown.join(" or ")}${where}, which ${verdict} (${reason})`;
    });
  }
}

/** The innermost branch of a union that has a name. */
function branchOf(around: readonly FlatSchema[]): string | undefined {
  const names = around.flatMap(({ choices }) =>
    choices.filter(({ union }) => union.oneOf.length + union.anyOf.length !== 1),
  );
  return names.map(({ branch }) => branch.name ?? branch.title).findLast(Boolean);
}
