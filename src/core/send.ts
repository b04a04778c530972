import { callable, checkOptions } from "../errors/option-checks.js";
import { isRestError, refuse, toRestError, withCallerStack } from "../errors/rest-error.js";
import type { Decoder } from "../http/decoder.js";
import type { HttpRequest, Progress } from "../http/http-request.js";
import type { HttpResponse } from "../http/http-response.js";
import { selectRange } from "../http/status-pattern.js";
import { bodyUnder } from "../payloads/charset.js";
import { abortError, untilAborted } from "../platform/abort.js";
import { hasMethod, isPromise } from "../platform/kinds.js";
import { reportHeldProgress } from "../transports/exchange.js";
import { startCall } from "./call-context.js";
import { acceptOf } from "./declarations.js";
import { checkRetries, discardStreams } from "./middleware-chain.js";
import { decodeAsPlanned } from "./mismatches.js";
import { AnyOutcome, type Outcome, typed } from "./outcome.js";
import { followRedirects } from "./redirects.js";
import { callHeaders, resolveHeaders, setHeaders } from "./request-headers.js";
import { type Plan, planWith } from "./request-plan.js";
import { replaceError, replaceErrorsOfLoop } from "./to-error.js";

/** What one send of a request can be given. */
export interface SendOptions {
  /** Aborts the call, with its retries and any stream that it has opened. */
  readonly signal?: AbortSignal | undefined;
  /** Called as the response's body arrives. */
  readonly onDownloadProgress?: ((progress: Progress) => void) | undefined;
  /** Called as the request's body leaves. */
  readonly onUploadProgress?: ((progress: Progress) => void) | undefined;
}

const rules = {
  signal: {
    accepts: (value: unknown) => value === null || hasMethod(value, "addEventListener"),
    expected: "an AbortSignal",
  },
  onDownloadProgress: callable,
  onUploadProgress: callable,
};

/** Sends the request, and decodes its response. */
export async function sendAndDecode(plan: Plan, options: SendOptions | undefined): Promise<AnyOutcome> {
  try {
    const outcome = decode(plan, await send(plan, options));
    return isPromise(outcome) ? await outcome : outcome;
  } catch (error) {
    throw replaceError(plan, withCallerStack(error));
  }
}

/** Makes an outcome of a failure. What else may be thrown is a framework's control flow, which is none. */
export async function trySend(
  plan: Plan,
  options: SendOptions | undefined,
): Promise<AnyOutcome<HttpResponse | undefined>> {
  try {
    return await decode(plan, await send(plan, options));
  } catch (error) {
    if (isRestError(error)) return new AnyOutcome("failed", false, withCallerStack(error), error.response);
    throw error;
  }
}

/** Sends the request. Its response is decoded once, if anyone asks. */
export async function sendUndecoded<Declared>(
  plan: Plan,
  options: SendOptions | undefined,
): Promise<HttpResponse & { deserializeResource(): Promise<Outcome<Declared>> }> {
  let outcome: Promise<AnyOutcome> | undefined;
  // Async, so that a failure is kept too.
  const decodeLater = async (response: HttpResponse): Promise<AnyOutcome> => decode(plan, response);
  async function deserializeResource(response: HttpResponse): Promise<Outcome<Declared>> {
    outcome ??= decodeLater(response);
    try {
      return typed<Declared>(await outcome);
    } catch (error) {
      throw replaceError(plan, withCallerStack(error));
    }
  }
  try {
    // A copy, as middleware may hand one response to several calls.
    const response = (await send(plan, options)).with({});
    return Object.assign(response, { deserializeResource: () => deserializeResource(response) });
  } catch (error) {
    throw replaceError(plan, withCallerStack(error));
  }
}

function decode(plan: Plan, response: HttpResponse): AnyOutcome | Promise<AnyOutcome> {
  const decoding = decodeAsPlanned(plan, response);
  if (!plan.settings.toError || !selectRange(plan.declarations, response.status)?.decoder.streams) return decoding;
  return Promise.resolve(decoding).then((outcome) => {
    // A decoder may give its stream as one field of the value.
    for (const value of [outcome.value, ...Object.values(outcome.value ?? {})]) replaceErrorsOfLoop(plan, value);
    return outcome;
  });
}

/** Runs one call up to its final response, or lets a decoder do so. */
function send(plan: Plan, options?: SendOptions): Promise<HttpResponse> {
  if (options && "aborted" in options) refuse("pass a signal as { signal }");
  if (options) checkOptions("a call", options, rules);
  const request = startCall(plan, options ?? {});
  const sender: Decoder<unknown> | undefined = plan.declarations.find(({ decoder }) => "send" in decoder)?.decoder;
  if (!sender?.send) return run(plan, request);
  return sender.send(request, (again, headers) =>
    run(planWith(plan, "headers", setHeaders(plan.headers, headers)), { ...again, call: startCall(plan, {}).call }),
  );
}

function run(plan: Plan, request: HttpRequest): Promise<HttpResponse> {
  if (request.signal?.aborted) return Promise.reject(abortError(request));
  return untilAborted(request, negotiate(plan, request));
}

/** Sends the body in each of its formats, until the server does not answer 415. */
async function negotiate(plan: Plan, request: HttpRequest): Promise<HttpResponse> {
  try {
    if (plan.refusal) throw plan.refusal;
    checkRetries(plan.retries, plan.chain.middleware);
    let payload = plan.payload && (await plan.payload);
    const takesNoBody = plan.method === "GET" || plan.method === "HEAD";
    if (payload && takesNoBody) refuse("it cannot have a body: choose a verb such as post()");
    for (;;) {
      const calling = callHeaders(plan.headers);
      const headers = resolveHeaders(calling ? await calling : plan.headers, acceptOf(plan.declarations), payload);
      const body = payload && bodyUnder(headers["content-type"], payload);
      const response = await followRedirects(plan, { ...request, headers, body });
      if (response.status !== 415 || !payload?.fallback) {
        if (request.onDownloadProgress) await reportHeldProgress(response);
        return response;
      }
      response.discard();
      payload = payload.fallback();
    }
  } catch (error) {
    discardStreams(request.call);
    throw toRestError(error, "usage", "was not sent", { request });
  }
}
