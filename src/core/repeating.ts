// What pages and polling share: both send a request again and again, and throw errors of their own.

import { refuse } from "../errors/rest-error.js";
import { hasMethod } from "../platform/kinds.js";
import { type AnyRequest, ApiRequest, planOf } from "./api-request.js";
import type { AnyOutcome } from "./outcome.js";
import { replaceError } from "./to-error.js";

export function checkedRequest<Declared>(owner: string, value: AnyRequest<Declared>): ApiRequest<Declared> {
  if (!hasMethod(value, "fetchResponse")) refuse(`${owner} needs a request that has not been sent`);
  return value as ApiRequest<Declared>;
}

/** Sends the request. A failure is thrown as it is, since `errorForCaller` must get each error only once. */
export async function outcomeOf<Declared>(
  request: ApiRequest<Declared>,
  signal: AbortSignal | undefined,
): Promise<AnyOutcome> {
  // The compiler cannot look into the union while `Declared` is unknown.
  const outcome = (await request.tryFetch({ signal })) as AnyOutcome;
  if (outcome.status === "failed") throw outcome.value;
  return outcome;
}

/** What the caller of this request catches in place of the error, by its client's `toError`. */
export function errorForCaller<Declared>(request: ApiRequest<Declared>, error: unknown): unknown {
  return replaceError(planOf(request), error);
}

/** The request as a GET without a body, as a 303 makes it. */
export function asRedirectedGet<Declared>(request: ApiRequest<Declared>): ApiRequest<Declared> {
  const plan = planOf(request);
  const headers = new Map([...plan.headers].filter(([name]) => !name.startsWith("content-")));
  return new ApiRequest({ ...plan, method: "GET", payload: undefined, headers });
}
