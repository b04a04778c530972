import { isRestError, RestError, refuse } from "../errors/rest-error.js";
import { isError } from "../errors/thrown.js";
import type { Resend } from "../http/decoder.js";
import type { HttpRequest } from "../http/http-request.js";
import { excerpt, type HttpResponse } from "../http/http-response.js";
import { quotaResetOf, retryAfterOf } from "../http/rate-limit-headers.js";
import { toBytes } from "../platform/bytes.js";
import { isPermanentFailure } from "../transports/permanent-failures.js";

// What reconnecting events and resumed downloads share.

/** What a decoder's `send` was given. */
export interface Sender {
  readonly request: HttpRequest;
  readonly next: Resend;
}

/** By the body, which a copy of a response keeps, unless a transform has changed its bytes. */
const senders = /* @__PURE__ */ new WeakMap<object, Sender>();

/** The response for a decoder's `send` to return, by which its `decode` finds the sender. */
export function withSender(response: HttpResponse, sender: Sender): HttpResponse {
  if (!sender.request.streams(response.status)) return response;
  const body = response.stream();
  senders.set(body, sender);
  return response.with({ body });
}

export function senderOf(response: HttpResponse, owner: string): Sender {
  return (
    senders.get(response.body) ??
    refuse(`${owner} sends the request itself: a decoder around it must pass on its send, and leave the body as it is`)
  );
}

/** The error for a later response that does not continue the first. It is no declared outcome. */
export async function statusError(response: HttpResponse, what: string): Promise<RestError> {
  const value = await response.text();
  const start = value && `. It begins: ${excerpt(response.with({ body: "" }), toBytes(value.slice(0, 8192)))}`;
  const outcome = { status: "error", value, response };
  return new RestError("status", `answered ${response.status} to ${what}${start}`, { response, outcome });
}

/** Whether sending again may succeed. */
export function isTransient(error: unknown): error is RestError {
  if (!isRestError(error)) return false;
  if (error.code === "network" || error.code === "timeout") return !isPermanentFailure(error);
  if (error.code !== "status" && error.code !== "auth") return false;
  // The issuer of tokens may be down too.
  const status = error.response?.status;
  if (status === undefined || status < 400) return isTransient(originalOf(error.cause));
  return status === 408 || status === 425 || status === 429 || (status >= 500 && status !== 501 && status !== 505);
}

/** A token function that uses a client with `toError` throws that client's own errors. */
function originalOf(error: unknown): unknown {
  return isError(error) && !isRestError(error) ? error.cause : error;
}

/** The milliseconds to wait after this many failures in a row: what the server asks for, or else a growing delay. */
export function backoffAfter({ response }: RestError, failures: number): number {
  const longest = Math.min(100 * 2 ** failures, 30_000);
  // Jitter keeps clients that failed together from coming back together.
  const delay = longest * (1 - Math.random() / 2);
  return Math.max(delay, (response && (retryAfterOf(response) ?? quotaResetOf(response))) ?? 0);
}
