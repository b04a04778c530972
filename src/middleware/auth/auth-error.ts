import { isRestError, RestError } from "../../errors/rest-error.js";
import { isControlFlow, reasonOf } from "../../errors/thrown.js";
import type { HttpRequest } from "../../http/http-request.js";

/** The error of a call that got no credential. Each waiting call gets one of its own, which names its own URL. */
export function authError(request: HttpRequest, cause: unknown): Error {
  if (isControlFlow(cause)) return cause;
  if (isRestError(cause) && cause.code === "aborted" && request.signal?.aborted) return cause;
  const response = isRestError(cause) ? cause.response : undefined;
  return new RestError("auth", `got no token: ${reasonOf(cause)}`, { request, response, cause });
}
