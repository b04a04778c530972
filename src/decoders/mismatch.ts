import { isRestError } from "../errors/rest-error.js";
import type { HttpResponse } from "../http/http-response.js";
import { isPromise } from "../platform/kinds.js";
import { type Schema, validate } from "../serializers/schema.js";

/** The schema's output for a part of a response. `locate` makes an error that says which part has failed. */
export function checkPart<Value>(
  response: HttpResponse,
  schema: Schema<Value> | undefined,
  value: unknown,
  locate: (error: unknown) => Error,
): Value | Promise<Value> {
  try {
    const checked = validate(schema, value);
    if (!isPromise(checked)) return checked;
    return Promise.resolve(checked).catch((error) => mismatch(response, locate(error), schema));
  } catch (error) {
    return mismatch(response, locate(error), schema);
  }
}

/** Reports a `validation` error and gives its value, if the call goes on after a mismatch. Else it throws the error. */
export function mismatch<Value>(
  { onMismatch }: HttpResponse,
  error: Error,
  schema?: Schema<Value>,
): Value | Promise<Value> {
  if (!onMismatch || !isRestError(error) || error.code !== "validation") throw error;
  // The caller has chosen to take the value on trust.
  const value = error.value as Value;
  const reported = onMismatch(error, schema);
  return reported ? reported.then(() => value) : value;
}
