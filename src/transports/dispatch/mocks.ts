import type { HttpRequest } from "../../http/http-request.js";
import { hasMethod, isBytes, isObject } from "../../platform/kinds.js";

const binaryType = "application/octet-stream";

/** Whether it is undici's `MockAgent`, or one of its pools or clients. */
export function isMock(dispatcher: unknown): boolean {
  return isObject(dispatcher) && ("isMockActive" in dispatcher || hasMethod(dispatcher, "intercept"));
}

/** A body that is text, as a string with the same bytes. undici's mocks can match no other kind. */
export function textForMock({ body, headers, onUploadProgress }: HttpRequest): string | undefined {
  // `fetch` would give a string that has no type one of its own.
  const type = headers["content-type"] ?? binaryType;
  if (!isBytes(body) || onUploadProgress || type === binaryType) return undefined;
  return process.getBuiltinModule("node:buffer").isUtf8(body) ? Buffer.from(body).toString() : undefined;
}
