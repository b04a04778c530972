import type { ClientRequest } from "node:http";
import type { Readable } from "node:stream";
import { chunksOf } from "../../platform/chunks.js";
import { ignore } from "../../platform/ignore.js";
import type { Fetch } from "./fetch-transport.js";

/** Returns a standard `fetch` as it is. Loads cross-fetch where there is none, and makes it behave like one. */
export function adaptFetch(fetch: Fetch | undefined): Fetch {
  if (fetch && !("ponyfill" in fetch)) return fetch;
  return async (url, init) => callNodeFetch(fetch ?? (await import("cross-fetch")).fetch, url, init);
}

/** On Node, cross-fetch is node-fetch 2: it knows only Node streams, and has a `Headers` class of its own. */
async function callNodeFetch(fetch: Fetch, url: string, init: RequestInit): Promise<Response> {
  const { Readable } = process.getBuiltinModule("node:stream");
  const { globalAgent } = process.getBuiltinModule(url.startsWith("https:") ? "node:https" : "node:http") as {
    globalAgent: object;
  };
  const { agent = globalAgent } = init as { agent?: object };
  const upload = init.body instanceof ReadableStream && Readable.from(chunksOf(init.body)).on("error", ignore);
  const { promise: cut, agent: watching } = watchForCut(typeof agent === "function" ? agent(new URL(url)) : agent);

  const response = await Promise.race([
    cut,
    fetch(url, { ...init, body: upload || init.body, agent: watching } as RequestInit),
  ]);
  const body = (response.body as unknown as Readable).on("error", ignore);
  cut.catch((error) => body.destroy(error));
  const headers = (response.headers as unknown as { raw(): object }).raw();
  return {
    status: response.status,
    redirected: response.redirected,
    url: response.url,
    headers,
    body,
  } as unknown as Response;
}

/** node-fetch waits forever for the rest of a body that was cut. Only the agent gets to see the socket's end. */
function watchForCut(agent: { addRequest(request: ClientRequest, options: unknown): void }): {
  promise: Promise<never>;
  agent: object;
} {
  const watching = Object.create(agent);
  const promise = new Promise<never>((_, reject) => {
    watching.addRequest = (request: ClientRequest, options: unknown): void => {
      request.on("response", (response) => response.on("error", reject));
      agent.addRequest(request, options);
    };
  });
  return { promise, agent: watching };
}
