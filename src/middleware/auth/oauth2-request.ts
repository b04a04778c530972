import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";

export type TokenRequest = Pick<HttpRequest, "method" | "url" | "headers" | "body" | "signal">;

/**
 * Sends a token request through the bare transport. If it fails, the call's `retry` takes it over, wherever that
 * stands in the list: one series of attempts then serves all the calls that wait for the token.
 */
export async function sendTokenRequest(tokenRequest: TokenRequest, asker: HttpRequest): Promise<HttpResponse> {
  const { call } = asker;
  const first = call.send(tokenRequest);
  const retry = call.middleware?.find(({ name }) => name === "retry");
  const firstResponse = await first.catch(() => undefined);
  // A policy's `when` is written for the API's responses, and is not asked about a token that came at once.
  if (!retry || firstResponse?.ok) return first;
  let attempts = 0;
  return retry.handle({ ...asker, ...tokenRequest, idempotent: true }, ({ timeout }) =>
    ++attempts === 1 ? first : call.send({ ...tokenRequest, timeout }),
  );
}
