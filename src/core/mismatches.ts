import { toRestError, type ValidationIssue } from "../errors/rest-error.js";
import type { HttpResponse } from "../http/http-response.js";
import { ignore } from "../platform/functions.js";
import { isPromise } from "../platform/kinds.js";
import { maxIssues } from "../serializers/schema.js";
import { complaintsOf, warnOnce } from "./mismatch-warnings.js";
import { type AnyOutcome, decodeOutcome } from "./outcome.js";
import type { OnMismatch, Plan } from "./request-plan.js";

/** Decodes a response as the plan's `onMismatch` says. */
export function decodeAsPlanned(plan: Plan, response: HttpResponse): AnyOutcome | Promise<AnyOutcome> {
  const { onMismatch = "throw" } = plan;
  return onMismatch === "throw"
    ? decodeOutcome(plan.declarations, response)
    : decodeLeniently(plan, onMismatch, response);
}

async function decodeLeniently(
  plan: Plan,
  onMismatch: Exclude<OnMismatch, "throw">,
  given: HttpResponse,
): Promise<AnyOutcome> {
  const issues: ValidationIssue[] = [];
  // A copy, as middleware may hand one response to several calls.
  const response = given.with({});
  const failed = (thrown: unknown): never => {
    throw toRestError(thrown, "usage", "failed in onMismatch", { response });
  };
  response.onMismatch = (error, schema) => {
    issues.push(...complaintsOf(error).slice(0, maxIssues - issues.length));
    if (onMismatch === "warn") return warnOnce(plan, error, schema);
    try {
      const result = onMismatch(error);
      return isPromise(result) ? Promise.resolve(result).then(ignore, failed) : undefined;
    } catch (thrown) {
      return failed(thrown);
    }
  };
  return Object.assign(await decodeOutcome(plan.declarations, response), { issues });
}
