import { RestError, refuse, type ValidationIssue } from "../errors/rest-error.js";
import { isControlFlow, isStackOverflow, reasonOf } from "../errors/thrown.js";
import { isObject, isPromise } from "../platform/kinds.js";
import { asyncRunOf } from "./zod-async.js";

interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export interface SchemaResult {
  readonly value?: unknown;
  readonly issues?: readonly SchemaIssue[] | undefined;
}

/** A zod schema, or any other Standard Schema. */
export interface Schema<Output = unknown, Input = unknown> {
  readonly "~standard": {
    readonly validate: (value: unknown) => SchemaResult | Promise<SchemaResult>;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

/** What a usage error asks for. An app may well have an older zod, as the peer range takes any. */
export const aSchema = "a schema of zod 3.24 or later (npm install zod@4), or another Standard Schema";

export const maxIssues = 1000;
const issuesInMessage = 3;
/** A complaint may quote the body, as a list of unknown keys does. */
const maxComplaintLength = 500;

/**
 * The schema's output for a value, or the value itself without a schema. It may be a promise, but with `mayWait` false
 * only if the schema is async.
 */
export function validate<Output>(
  schema: Schema<Output> | undefined,
  value: unknown,
  mayWait = true,
): Output | Promise<Output> {
  // Without a schema, the type is the author's word.
  if (!schema) return value as Output;
  if (!schema["~standard"]) refuse(`a value can be checked only by ${aSchema}`);
  let result: SchemaResult | Promise<SchemaResult>;
  try {
    const run = mayWait ? asyncRunOf(schema) : undefined;
    result = run ? run(value) : schema["~standard"].validate(value);
  } catch (cause) {
    return crashed(cause, value);
  }
  if (!isPromise(result)) return outputOf(result, value);
  // The schema's promise may be of another realm.
  return Promise.resolve(result).then(
    (late) => outputOf<Output>(late, value),
    (cause) => crashed(cause, value),
  );
}

function outputOf<Output>(result: SchemaResult, value: unknown): Output {
  // The schema has checked it.
  if (!result.issues) return result.value as Output;
  const count = result.issues.length;
  const issues = result.issues.slice(0, maxIssues).map(({ path = [], message }) => ({
    path: path.map((step) => (typeof step === "object" ? step.key : step)),
    message: shortened(message),
  }));
  const shown = issues.slice(0, issuesInMessage).map((issue) => describe(issue, value));
  if (count > shown.length) shown.push(`and ${count - shown.length} more`);
  throw new RestError("validation", shown.join("; "), { issues, omittedIssues: count - issues.length, value });
}

function describe({ path, message }: ValidationIssue, value: unknown): string {
  const invalid = path.reduce((parent, key) => (isObject(parent) ? parent[key] : undefined), value);
  const hint =
    typeof invalid === "bigint" ? " (unsafe integers are read as bigint; json({ bigint: false }) opts out)" : "";
  return `${shortened(path.map(String).join(".")) || "(root)"}: ${message}${hint}`;
}

/** Truncates at a space, as part of a secret would not be masked. */
function shortened(text: string): string {
  if (text.length <= maxComplaintLength) return text;
  return `${text.slice(0, text.lastIndexOf(" ", maxComplaintLength) + 1)}…`;
}

function crashed(cause: unknown, value: unknown): never {
  if (isControlFlow(cause)) throw cause;
  if (isStackOverflow(cause)) throw new RestError("limit", "it is nested too deep for the schema");
  throw new RestError("validation", reasonOf(cause), { cause, value });
}
