import { refuse } from "../errors/rest-error.js";
import type { HttpResponse } from "../http/http-response.js";
import type { Middleware } from "../http/middleware.js";

/**
 * Gives a response the status that its body means. `undefined` leaves it alone. The real one stays in
 * `response.originalStatus`.
 *
 * @example
 * remapStatus(async (response) => (Failure.safeParse(await response.json()).success ? 404 : undefined));
 */
export function remapStatus(
  statusOf: (response: HttpResponse) => number | undefined | Promise<number | undefined>,
): Middleware {
  if (typeof statusOf !== "function") refuse("remapStatus() needs a function");
  return {
    name: "remapStatus",
    async handle(request, next) {
      const response = await next(request);
      const status = await statusOf(response);
      if (status === undefined) return response;
      if (!Number.isInteger(status)) refuse("its function must return a status or undefined");
      return response.with({ status });
    },
  };
}
