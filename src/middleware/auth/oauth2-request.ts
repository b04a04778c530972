import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";

export type TokenRequest = Pick<HttpRequest, "method" | "url" | "headers" | "body">;

/**
 * If a token request fails, the call's `retry` takes it over, wherever that stands in the list. One series of attempts
 * then serves all the calls that wait for the token.
 */
export async function withRetries(send: () => Promise<HttpResponse>, request: HttpRequest): Promise<HttpResponse> {
  const first = send();
  const retry = request.call.middleware?.find(({ name }) => name === "retry");
  const firstResponse = await first.catch(() => undefined);
  // A policy's `when` is written for the API's responses, and is not asked about a token that came at once.
  if (!retry || firstResponse?.ok) return first;
  let attempts = 0;
  return retry.handle({ ...request, idempotent: true }, () => (++attempts === 1 ? first : send()));
}
