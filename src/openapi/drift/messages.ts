import { stringifyWithBigInts } from "../../serializers/json/json-bigint.js";
import type { Path, Problem } from "../document/schema/validate.js";
import { unreadFile } from "./wire-values.js";

/** Such as `items[0].owner.id`. */
export function describePath(path: Path): string {
  return path
    .map((step, index) => (typeof step === "number" ? `[${step}]` : `${index > 0 ? "." : ""}${step}`))
    .join("");
}

export function describeValue(value: unknown): string {
  if (value === unreadFile) return "a file";
  const text = stringifyWithBigInts(value) ?? "absent";
  return text.length > 120 ? `${text.slice(0, 120)}…` : text;
}

/** `subject` names the whole value, such as `the query parameter limit`. */
export function describeProblem(subject: string, problem: Problem, showsValue = true): string {
  const { kind, path, value, expected } = problem;
  const field = describePath(path);
  if (kind === "missing") return `${subject} lacks the required field ${field}`;
  if (kind === "unknown") return `${subject} has the field ${field}, which the document forbids`;
  const what = field ? `${field} of ${subject}` : subject;
  return `${what} ${showsValue ? `is ${describeValue(value)}` : "has another value"}, where the document asks for ${expected}`;
}
