import type { Schema } from "restface";

/** A schema that takes any JSON value on trust. */
export function trusted<Value>(): Schema<Value> {
  return { "~standard": { validate: (value) => ({ value: value as Value }) } };
}
