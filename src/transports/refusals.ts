import { isObject } from "../platform/kinds.js";
import type { Exchange } from "./exchange.js";

/** How undici says that it will not send a request, as for its header `Expect` or `Upgrade`. */
const refusalCodes: readonly unknown[] = ["UND_ERR_INVALID_ARG", "UND_ERR_NOT_SUPPORTED"];

/** Fails an exchange with the platform's error. A refusal is the caller's mistake, which no retry would mend. */
export function failWith(exchange: Exchange, error: unknown): void {
  // `fetch` wraps its dispatcher's error.
  const isRefused = isRefusal(error) || (isObject(error) && isRefusal(error.cause));
  if (isRefused) exchange.fail(error, "usage", "was not sent");
  else exchange.fail(error);
}

function isRefusal(error: unknown): boolean {
  return isObject(error) && refusalCodes.includes(error.code);
}
