import { refuse } from "../../errors/rest-error.js";
import { readHeader } from "../../http/headers.js";
import type { FetchInit, HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import type { Transport } from "../../http/transport.js";
import { isBrowser, webClass } from "../../platform/runtime.js";
import { isBodiless } from "../content-codings.js";
import { Exchange } from "../exchange.js";
import { headersForFetch } from "../request-headers.js";
import { bodyInit } from "./fetch-body.js";
import { compressedStartCheck, unsupportedCodingError } from "./fetch-codings.js";
import { controlFetch, failWith, sendableHeaders, sendDirectly, sendWithCrossFetch } from "./on-node.js";

/** The part of `fetch` that the transport uses. */
export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

/** Settings of {@link fetchTransport}. */
interface FetchTransportOptions {
  /** Used in place of the platform's `fetch`. cross-fetch works too. */
  readonly fetch?: Fetch | undefined;
  /** Passed to every call of `fetch`, such as `{ credentials: "include" }`. A request's `init()` wins over it. */
  readonly init?: FetchInit | undefined;
}

/**
 * Sends every request with `fetch`. It looks the platform's up at each call, so mocks installed later still apply.
 *
 * @example
 * new ShopClient({ transport: fetchTransport({ init: { credentials: "include" } }) });
 */
export function fetchTransport(options: FetchTransportOptions = {}): Transport {
  return {
    connection: () => ({ ...options.init, fetch: options.fetch }),
    send(request) {
      const fetch: Fetch | undefined = options.fetch ?? globalThis.fetch;
      const init = { ...options.init, ...request.init };
      return sendWithCrossFetch(request, fetch, init) ?? sendWithFetch(request, fetch, init);
    },
  };
}

/** The transport of a client that is given none: `fetch`, or on Node the dispatcher behind it, where that is the same. */
export function defaultTransport(): Transport {
  const withFetch = fetchTransport();
  return { send: (request) => sendDirectly(request) ?? withFetch.send(request) };
}

function sendWithFetch(request: HttpRequest, fetch: Fetch | undefined, given: FetchInit): Promise<HttpResponse> {
  const control = controlFetch(request, fetch, given);
  const exchange = new Exchange(request, control);

  async function run(): Promise<void> {
    if (!fetch) refuse("this platform has no fetch: pass one to fetchTransport()");
    // Said before sending, as the `fetch` of such a platform would wait for the end of a stream that may have none.
    if (!webClass("ReadableStream") && request.streams(200)) {
      refuse("this platform has no ReadableStream, so it cannot stream a response");
    }
    const headers = headersForFetch(sendableHeaders(request), request);
    const body = request.body && (await bodyInit({ ...request, headers }, exchange, fetch));
    if (control.ready) await control.ready;
    const response = await fetch(request.url, {
      ...given,
      // A browser hides a redirect from scripts, so there the platform has to follow it.
      redirect: given.redirect ?? (isBrowser() ? "follow" : "manual"),
      method: request.method,
      headers,
      ...body?.init,
      ...control.init,
    });
    if (!response.status) throw new Error("the browser hides this response");
    if (body?.unreported) exchange.report(request.onUploadProgress, body.unreported, body.unreported);
    if (!request.streams(response.status)) await control.beforeBody?.(response);
    await receive(request, exchange, response);
  }

  if (!exchange.closed) run().catch((error) => failWith(exchange, error));
  return exchange.response;
}

async function receive(request: HttpRequest, exchange: Exchange, response: Response): Promise<void> {
  const { status, type, body } = response;
  // SvelteKit's `fetch` gives the headers a `get` of its own, which throws for those that it will not pass to the page.
  const headers = Object.hasOwn(response.headers, "get") ? new Headers([...response.headers]) : response.headers;
  // A polyfill follows redirects without saying so.
  if (response.redirected !== false && response.url) exchange.url = response.url;
  const isEncoded = readHeader(headers, "content-encoding");
  const hasBody = !isBodiless(request, status) && readHeader(headers, "content-length") !== "0";
  const mayBeUnsupported = hasBody && (isEncoded || request.decompress === false);
  const unsupported = mayBeUnsupported && unsupportedCodingError(request, { status, headers, type });
  if (unsupported) return exchange.failAtHead(status, headers, unsupported);
  exchange.head(status, headers);
  // `fetch` may fail to decompress a body that is empty.
  if (body === null || (!hasBody && isEncoded)) return exchange.end();
  // A polyfill has no `body`, and React Native no stream to make one from.
  const source = body ?? [new Uint8Array(await response.arrayBuffer())];
  await exchange.pipe(source, isEncoded ? compressedStartCheck(headers) : undefined);
}
