import type { HttpRequest } from "../../http/http-request.js";
import type { Transport } from "../../http/transport.js";
import type { ChunkSource } from "../../platform/chunks.js";
import { isBrowser } from "../../platform/runtime.js";
import { Exchange } from "../exchange.js";
import { adaptFetch } from "../on-node.js";
import { bodyInit } from "./fetch-body.js";

/** The part of `fetch` that the transport uses. */
export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

/** Settings of {@link fetchTransport}. */
interface FetchTransportOptions {
  /** Used in place of the platform's `fetch`. cross-fetch works too. */
  readonly fetch?: Fetch | undefined;
  /** Passed to every call of `fetch`, such as `{ credentials: "include" }`. */
  readonly init?: Omit<RequestInit, "method" | "headers" | "body" | "signal"> | undefined;
}

/** The default transport. It looks the platform's `fetch` up at each call, so mocks installed later still apply. */
export function fetchTransport(options: FetchTransportOptions = {}): Transport {
  return {
    send(request) {
      const controller = new AbortController();
      const exchange = new Exchange(request, { cancel: (reason) => controller.abort(reason) });

      async function run(): Promise<void> {
        const fetch = adaptFetch(options.fetch ?? globalThis.fetch);
        const headers = headersOf(request);
        const init: RequestInit = {
          // A browser hides a redirect from scripts, so there the platform has to follow it.
          redirect: isBrowser() ? "follow" : "manual",
          ...options.init,
          method: request.method,
          headers,
          signal: controller.signal,
          ...(request.body && (await bodyInit({ ...request, headers }, exchange, fetch === globalThis.fetch))),
        };
        const response = await fetch(request.url, init);
        if (!response.status) throw new Error("the browser hides this response");
        const size = init.body instanceof Blob && init.body.size;
        if (size) exchange.report(request.onUploadProgress, size, size);
        exchange.head(response.status, response.headers, response.redirected ? response.url : undefined);
        // Some polyfills have no `body` at all.
        const { body = new Blob([await response.arrayBuffer()]).stream() } = response;
        if (body) await exchange.pipe(body as ChunkSource);
        else exchange.end();
      }

      if (!exchange.closed) run().catch((error) => exchange.fail(error));
      return exchange.response;
    },
  };
}

/**
 * `fetch` marks a conditional request `no-cache` unless it has a directive, and Express then never answers 304.
 * In a browser, the header would need the server's CORS permission.
 */
function headersOf({ headers }: HttpRequest): HttpRequest["headers"] {
  const isConditional = headers["if-none-match"] || headers["if-modified-since"];
  return isConditional && !isBrowser() ? { "cache-control": "max-age=0", ...headers } : headers;
}
