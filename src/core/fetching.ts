import { withCallerStack } from "../errors/caller-stack.js";
import { isRestError } from "../errors/rest-error.js";
import type { HttpResponse } from "../http/http-response.js";
import { isPromise } from "../platform/kinds.js";
import type { SendOptions } from "./call.js";
import { AnyOutcome, decodeOutcome, type Outcome, typed } from "./outcome.js";
import type { Plan } from "./request-plan.js";
import { send } from "./send.js";

/** Sends the request, and decodes its response. */
export async function fetchOutcome(plan: Plan, options: SendOptions | undefined): Promise<AnyOutcome> {
  try {
    const outcome = decodeOutcome(plan.declarations, await send(plan, options));
    return isPromise(outcome) ? await outcome : outcome;
  } catch (error) {
    throw withCallerStack(error);
  }
}

/** Makes an outcome of a failure. What else may be thrown is a framework's control flow, which is none. */
export async function tryFetchOutcome(
  plan: Plan,
  options: SendOptions | undefined,
): Promise<AnyOutcome<HttpResponse | undefined>> {
  try {
    return await fetchOutcome(plan, options);
  } catch (error) {
    if (isRestError(error)) return new AnyOutcome("failed", false, error, error.response);
    throw error;
  }
}

/** Sends the request. Its response is decoded once, if anyone asks. */
export async function fetchUndecoded<Declared>(
  plan: Plan,
  options: SendOptions | undefined,
): Promise<HttpResponse & { deserializeResource(): Promise<Outcome<Declared>> }> {
  let outcome: Promise<AnyOutcome> | undefined;
  // Async, so that a failure is kept too.
  const decode = async (response: HttpResponse): Promise<AnyOutcome> => decodeOutcome(plan.declarations, response);
  async function deserializeResource(response: HttpResponse): Promise<Outcome<Declared>> {
    outcome ??= decode(response);
    try {
      return typed<Declared>(await outcome);
    } catch (error) {
      throw withCallerStack(error);
    }
  }
  try {
    // A copy, as middleware may hand one response to several calls.
    const response = (await send(plan, options)).with({});
    return Object.assign(response, { deserializeResource: () => deserializeResource(response) });
  } catch (error) {
    throw withCallerStack(error);
  }
}
