import { isRestError, refuse, toRestError } from "../errors/rest-error.js";
import { callState } from "../http/call-state.js";
import type { Call, HttpRequest } from "../http/http-request.js";
import type { HttpResponse } from "../http/http-response.js";
import type { Middleware, Next } from "../http/middleware.js";
import type { Transport } from "../http/transport.js";
import { newStream } from "../platform/chunks.js";
import { webClass } from "../platform/runtime.js";
import { parseUrl } from "../url/url-builder.js";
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

/** A count with no `retry` to take it would do nothing, in silence. */
export function checkRetries(count: number | undefined, middleware: readonly Middleware[]): void {
  if (count && !middleware.some(({ name }) => name === "retry")) refuse("retries needs the middleware retry()");
}

/** middleware -> origin guard -> innermost middleware -> origin guard -> transport */
export function chainOf(middleware: readonly Middleware[], transport: Transport): Chain {
  const outer = middleware.filter(({ innermost }) => !innermost);
  const inner = middleware.filter(({ innermost }) => innermost);
  const last = guarded(sendWith(transport));
  const innerChain = inner.length ? guarded(normalised(inner.reduceRight(wrap, last))) : last;
  return { middleware, send: outer.reduceRight(wrap, innerChain) };
}

/** A transport of the user's own may throw anything; above this line, every failure is a `RestError`. */
export function sendWith(transport: Transport): Next {
  return async (request) => {
    try {
      return noted(await transport.send(request));
    } catch (error) {
      const response = responseWithoutBody(error, request);
      if (response) return response;
      throw toRestError(error, "network", "got no complete response", { request });
    }
  };
}

/** A broken body spoils no response that needs none. It stays broken for whoever does read it, such as a cache. */
function responseWithoutBody(error: unknown, request: HttpRequest): HttpResponse | undefined {
  if (!isRestError(error) || (error.code !== "network" && error.code !== "decode")) return undefined;
  if (!error.response || request.needsBody?.(error.response.status) !== false) return undefined;
  const body = webClass("ReadableStream") && newStream({ start: (controller) => controller.error(error) });
  return error.response.with({ body });
}

const openStreams = /* @__PURE__ */ callState("open streams", () => new Set<HttpResponse>());

/** Frees the connections of a failed call: middleware that throws cannot be trusted to discard what it held. */
export function discardStreams(call: Call): void {
  for (const response of openStreams.of(call)) response.discard();
}

function noted(response: HttpResponse): HttpResponse {
  if (!response?.request) refuse("it returned no HttpResponse");
  if (!response.view) openStreams.of(response.request.call).add(response);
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

/** Gives the URL as it goes on the wire, however middleware has spelled it: a signature must cover those bytes. */
function normalised(next: Next): Next {
  return (request) => {
    const url = parseUrl(request.url)?.toString() ?? request.url;
    return next(url === request.url ? request : { ...request, url });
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
