import { callable, checkOptions } from "../errors/option-checks.js";
import { refuse, toRestError } from "../errors/rest-error.js";
import { abortError, untilAborted } from "../http/abort.js";
import type { HttpRequest } from "../http/http-request.js";
import type { HttpResponse } from "../http/http-response.js";
import { bodyUnder } from "../payloads/charset.js";
import { hasMethod } from "../platform/kinds.js";
import { type SendOptions, startCall } from "./call.js";
import { acceptOf } from "./declarations.js";
import { discardStreams } from "./middleware-chain.js";
import { followRedirects } from "./redirects.js";
import { callHeaders, resolveHeaders } from "./request-headers.js";
import type { Plan } from "./request-plan.js";

const rules = {
  signal: {
    accepts: (value: unknown) => value === null || hasMethod(value, "addEventListener"),
    expected: "an AbortSignal",
  },
  onDownloadProgress: callable,
  onUploadProgress: callable,
};

/** Runs one call, up to its final response. */
export function send(plan: Plan, options?: SendOptions): Promise<HttpResponse> {
  if (options && "aborted" in options) refuse("pass a signal as { signal }");
  if (options) checkOptions("a call", options, rules);
  const request = startCall(plan, options ?? {});
  if (request.signal?.aborted) return Promise.reject(abortError(request));
  return untilAborted(request, negotiate(plan, request));
}

/** Sends the body in each of its formats, until the server does not answer 415. */
async function negotiate(plan: Plan, request: HttpRequest): Promise<HttpResponse> {
  try {
    if (plan.refusal) throw plan.refusal;
    let payload = plan.payload && (await plan.payload);
    const takesNoBody = plan.method === "GET" || plan.method === "HEAD";
    if (payload && takesNoBody) refuse("it cannot have a body: choose a verb such as post()");
    for (;;) {
      const calling = callHeaders(plan.headers);
      const headers = resolveHeaders(calling ? await calling : plan.headers, acceptOf(plan.declarations), payload);
      const body = payload && bodyUnder(headers["content-type"], payload);
      const response = await followRedirects(plan, { ...request, headers, body });
      if (response.status !== 415 || !payload?.fallback) return response;
      response.discard();
      payload = payload.fallback();
    }
  } catch (error) {
    discardStreams(request.call);
    throw toRestError(error, "usage", "was not sent", { request });
  }
}
