import { isObject } from "../../platform/kinds.js";
import type { FlatSchema } from "../document/schema/flat-schema.js";
import { standInText } from "../document/schema/sampler.js";
import type { Path } from "../document/schema/validate.js";
import type { Cause, Finding } from "./finding.js";
import { describePath, describeValue } from "./messages.js";

interface Rejection {
  readonly field: string;
  readonly branch: string | undefined;
  readonly cause: Cause;
  /** None where no valid value was found. */
  readonly values: Set<string>;
  readonly reason: string;
}

type CauseOf = (path: Path, value: unknown, around: readonly FlatSchema[]) => Cause;

const maxValuesShown = 10;

/** What an SDK rejects in one body, and what could not be tried on it, gathered by field. */
export class Rejections {
  readonly #byField = new Map<string, Rejection>();
  readonly #causeOf: CauseOf;

  constructor(causeOf: CauseOf) {
    this.#causeOf = causeOf;
  }

  /** `value` is undefined for a field that is absent. */
  add(path: Path, value: unknown, around: readonly FlatSchema[], reason: string): void {
    if (holdsStandIn(value)) this.#entryFor(path, value, around, "no text was found that has its pattern and length");
    else this.#entryFor(path, value, around, reason).values.add(describeValue(value));
  }

  addUntried(path: Path, around: readonly FlatSchema[]): void {
    this.#entryFor(path, undefined, around, "no value was found that satisfies its schema");
  }

  /** Such as `in the 200 response, owner.name may be null, which the SDK refuses (expected string)`. */
  describe(response: string, verdict: string): Finding[] {
    return Array.from(this.#byField.values(), ({ field, branch, cause, values, reason }): Finding => {
      const shown = [...values].slice(0, maxValuesShown);
      if (values.size > shown.length) shown.push(`${values.size - shown.length} more`);
      const subject = `in ${response}, ${field || "the body"}`;
      const where = branch ? ` in the branch ${branch}` : "";
      if (values.size === 0)
        return { kind: "unchecked", what: `${subject} is not checked${where}: ${reason}`, ...cause };
      return {
        kind: "response",
        what: `${subject} may be ${shown.join(" or ")}${where}, which ${verdict} (${reason})`,
        ...cause,
      };
    });
  }

  #entryFor(path: Path, value: unknown, around: readonly FlatSchema[], reason: string): Rejection {
    const field = describePath(path);
    const branch = branchOf(around);
    const key = `${field} ${branch} ${holdsStandIn(value)}`;
    const rejection = this.#byField.get(key) ?? {
      field,
      branch,
      cause: this.#causeOf(path, value, around),
      values: new Set(),
      reason,
    };
    this.#byField.set(key, rejection);
    return rejection;
  }
}

/** The document does not allow such a value either, so the SDK cannot be blamed for it. */
function holdsStandIn(value: unknown): boolean {
  return value === standInText || (isObject(value) && Object.values(value).some(holdsStandIn));
}

/** The innermost branch of a union that has a name. */
function branchOf(around: readonly FlatSchema[]): string | undefined {
  const names = around.flatMap(({ choices }) =>
    choices.filter(({ union }) => union.oneOf.length + union.anyOf.length !== 1),
  );
  return names.map(({ branch }) => branch.name ?? branch.title).findLast(Boolean);
}
