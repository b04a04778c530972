// On Node, cross-fetch is node-fetch 2, which knows only Node's streams. It is driven as a dispatcher, so that its
// responses are decompressed and checked by the same code as undici's.

import type { ClientRequest, IncomingMessage } from "node:http";
import type { Readable } from "node:stream";
import type { FetchInit, HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import { ignore } from "../../platform/functions.js";
import { isBytes } from "../../platform/kinds.js";
import { DispatchHandler } from "../dispatch/dispatch-handler.js";
import { headersOf } from "../dispatch/dispatch-options.js";
import type { DispatchOptions } from "../dispatch/dispatcher.js";
import { headersForFetch } from "../request-headers.js";
import type { Fetch } from "./fetch-transport.js";

interface Agent {
  addRequest(request: ClientRequest, options: unknown): void;
}

type NodeFetchInit = FetchInit & { readonly agent?: Agent | ((url: URL) => Agent) };

interface NodeFetchResponse {
  readonly status: number;
  readonly url: string;
  readonly redirected: boolean;
  readonly headers: { raw(): Record<string, string[]> };
  readonly body: Readable;
}

type NodeFetch = (url: string, init: object) => Promise<NodeFetchResponse>;

/** Sends with cross-fetch if that is the given `fetch`, or if there is none. Otherwise it returns nothing. */
export function sendWithCrossFetch(
  request: HttpRequest,
  fetch: Fetch | undefined,
  init: FetchInit,
): Promise<HttpResponse> | undefined {
  if (fetch && !("ponyfill" in fetch)) return undefined;
  const handler = new DispatchHandler(request, ignore);
  const dispatch = (options: DispatchOptions): void => {
    relay(options, handler, fetch, init).catch((error) => handler.onError(error));
  };
  const headers = headersOf({ ...request, headers: headersForFetch(request.headers, request) }, "node-fetch");
  return handler.send({ dispatch }, headers);
}

async function relay(
  options: DispatchOptions,
  handler: DispatchHandler,
  given: Fetch | undefined,
  init: NodeFetchInit,
): Promise<void> {
  const fetch = await nodeFetchOf(given);
  const aborter = new AbortController();
  let body: Readable | undefined;
  handler.onStart({ abort: () => aborter.abort(), resume: () => body?.resume() });

  const wire = watchWire(options, init);
  const response = await fetch(options.origin + options.path, {
    ...init,
    redirect: init.redirect ?? "manual",
    method: options.method,
    headers: options.headers,
    body: bodyOf(options),
    signal: aborter.signal,
    agent: wire.agent,
    compress: false,
  });
  body = response.body.on("error", (error) => handler.onError(error));
  // node-fetch takes the bytes of Location for Latin-1, and encodes them once more.
  const location = wire.message?.headers.location;
  const headers = { ...response.headers.raw(), ...(location && { location }) };
  if (response.redirected) handler.exchange.url = response.url;
  handler.onHead(response.status, headers);
  body.on("data", (chunk) => {
    if (!handler.onData(chunk)) body.pause();
  });
  body.on("end", () => handler.onEnd());
  handler.onError(await wire.truncation);
}

async function nodeFetchOf(given: Fetch | undefined): Promise<NodeFetch> {
  const fetch: object = given ?? (await import("cross-fetch")).fetch;
  // cross-fetch declares the types of the standard `fetch`, which it does not have on Node.
  return fetch as NodeFetch;
}

interface Wire {
  readonly agent: Agent;
  /** Settles if the response is truncated. node-fetch would wait for the rest forever. */
  readonly truncation: Promise<Error>;
  message?: IncomingMessage;
}

/** Only an agent gets to see Node's own request and response. */
function watchWire({ origin, path }: DispatchOptions, init: NodeFetchInit): Wire {
  const chosen = typeof init.agent === "function" ? init.agent(new URL(origin + path)) : init.agent;
  const agent = chosen || globalAgentFor(origin);
  const watching: Agent = Object.create(agent);
  const truncation = new Promise<Error>((resolve) => {
    watching.addRequest = (request, options) => {
      // node-fetch encodes more characters than the URL standard does. A later request is a redirect of its own.
      if (!wire.message) request.path = path;
      request.prependListener("response", (message) => {
        wire.message = message.on("error", resolve);
      });
      agent.addRequest(request, options);
    };
  });
  const wire: Wire = { agent: watching, truncation };
  return wire;
}

function globalAgentFor(origin: string): Agent {
  const client = process.getBuiltinModule(origin.startsWith("https:") ? "node:https" : "node:http");
  const agent: object = client.globalAgent;
  // Node's declarations leave `addRequest` out.
  return agent as Agent;
}

function bodyOf({ body }: DispatchOptions): Uint8Array | Readable | null {
  if (!body || isBytes(body)) return body;
  return process.getBuiltinModule("node:stream").Readable.from(body).on("error", ignore);
}
