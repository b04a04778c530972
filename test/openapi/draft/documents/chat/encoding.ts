import type { Schema } from "restface";

/** A schema that takes any JSON value on trust. */
export function trusted<Value>(): Schema<Value> {
  return { "~standard": { version: 1, vendor: "trusted", validate: (value) => ({ value: value as Value }) } };
}
