import { RestError, type ValidationIssue } from "../errors/rest-error.js";
import { reasonOf } from "../errors/thrown.js";

interface SchemaResult {
  readonly value?: unknown;
  readonly issues?:
    | readonly {
        readonly message: string;
        readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
      }[]
    | undefined;
}

/** A zod schema, or any other Standard Schema. */
export interface Schema<Output = unknown, Input = unknown> {
  readonly "~standard": {
    readonly validate: (value: unknown) => SchemaResult | Promise<SchemaResult>;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

/** The schema's output for a value, or the value itself without a schema. Only an async schema gives a promise. */
export function validate<Output>(schema: Schema<Output> | undefined, value: unknown): Output | Promise<Output> {
  if (!schema) return value as Output;
  let result: SchemaResult | Promise<SchemaResult>;
  try {
    result = schema["~standard"].validate(value);
  } catch (cause) {
    return crashed(cause);
  }
  return result instanceof Promise ? result.then((late) => outputOf(late, value), crashed) : outputOf(result, value);
}

function outputOf<Output>(result: SchemaResult, value: unknown): Output {
  if (!result.issues) return result.value as Output;
  const issues = result.issues.map(({ path = [], message }) => ({
    path: path.map((step) => (typeof step === "object" ? step.key : step)),
    message,
  }));
  const shown = issues.slice(0, 3).map((issue) => describe(issue, value));
  if (issues.length > 3) shown.push(`and ${issues.length - 3} more`);
  throw new RestError("validation", shown.join("; "), { issues });
}

function describe({ path, message }: ValidationIssue, value: unknown): string {
  const refused = path.reduce((parent, key) => Object(parent)[key], value);
  const hint =
    typeof refused === "bigint" ? " (unsafe integers are read as bigint; json({ bigint: false }) opts out)" : "";
  return `${path.map(String).join(".") || "(root)"}: ${message}${hint}`;
}

function crashed(cause: unknown): never {
  const reason = reasonOf(cause);
  // Engines share no class for a stack overflow, only these words.
  if (/call stack|recursion/.test(reason)) throw new RestError("limit", "it is nested too deep for the schema");
  throw new RestError("validation", reason, { cause });
}
