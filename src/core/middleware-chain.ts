import { refuse, toRestError } from "../errors/rest-error.js";
import type { Call } from "../http/http-request.js";
import { HttpResponse } from "../http/http-response.js";
import type { Middleware, Next } from "../http/middleware.js";
import type { Transport } from "../http/transport.js";
import { guardOrigin } from "./origin-guard.js";

/** A list of middleware, and the function that runs it. */
export interface Chain {
  readonly middleware: readonly Middleware[];
  readonly send: Next;
}

/** Appends to a list. A name that is already there is replaced in place. */
export function mergeMiddleware(current: readonly Middleware[], added: readonly Middleware[]): readonly Middleware[] {
  const byName = new Map(current.map((middleware) => [middleware.name, middleware]));
  added.forEach((middleware, index) => {
    const name = middleware?.name;
    if (!name || !middleware.handle) refuse("middleware needs a name and a handle function, as retry() has");
    if (added.findIndex((other) => other.name === name) < index) refuse(`the middleware ${name} is listed twice`);
    byName.set(name, middleware);
  });
  return [...byName.values()];
}

/** middleware -> origin guard -> innermost middleware -> origin guard -> transport */
export function chainOf(middleware: readonly Middleware[], transport: Transport): Chain {
  const outer = middleware.filter(({ innermost }) => !innermost);
  const inner = middleware.filter(({ innermost }) => innermost);
  const last = guarded(sendWith(transport));
  const send = outer.reduceRight(wrap, inner.length ? guarded(inner.reduceRight(wrap, last)) : last);
  return { middleware, send };
}

/** A transport of the user's own may throw anything; above this line, every failure is a `RestError`. */
export function sendWith(transport: Transport): Next {
  return async (request) => {
    try {
      return noted(await transport.send(request));
    } catch (error) {
      throw toRestError(error, "network", "got no whole answer", { request });
    }
  };
}

/** Frees the connections of a failed call: middleware that throws cannot be trusted to discard what it held. */
export function discardStreams({ state }: Call): void {
  for (const key of state.keys()) if (key instanceof HttpResponse) key.discard();
}

function noted(response: HttpResponse): HttpResponse {
  if (!response?.request) refuse("it returned no HttpResponse");
  if (!response.view) response.request.call.state.set(response, true);
  return response;
}

function guarded(next: Next): Next {
  return (request) => {
    try {
      return next(guardOrigin(request));
    } catch (error) {
      return Promise.reject(toRestError(error, "usage", "was not sent", { request }));
    }
  };
}

function wrap(next: Next, middleware: Middleware): Next {
  return async (request) => {
    try {
      return noted(await middleware.handle(request, next));
    } catch (error) {
      throw toRestError(error, "usage", `failed in the middleware ${middleware.name}`, { request });
    }
  };
}
