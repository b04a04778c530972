import { setMaxListeners } from "node:events";
import type { ConnectionOptions } from "node:tls";
import type { Dispatcher } from "undici";
import { RestError, refuse } from "../../errors/rest-error.js";
import { reasonOf } from "../../errors/thrown.js";

/** How `nodeTransport` connects. */
export interface ConnectionSettings {
  /** The most connections to one origin; further calls wait in line. No limit by default. */
  readonly connections?: number | undefined;
  /** How many milliseconds an idle connection is kept, or `false` for a new one each call. By default, what the server hints, else 4,000. */
  readonly keepAlive?: number | boolean | undefined;
  /** How many GET and HEAD requests may be under way on one HTTP/1.1 connection. 1 by default. */
  readonly pipelining?: number | undefined;
  /** Offers HTTP/2 to TLS servers. Off by default. */
  readonly http2?: boolean | undefined;
  /** A proxy's URL, or `"env"` to follow `HTTP_PROXY`, `HTTPS_PROXY` and `NO_PROXY`. None by default. */
  readonly proxy?: string | URL | undefined;
  /** Node's TLS options: `{ ca }` for a private authority, `{ cert, key }` for a client certificate. */
  readonly tls?: ConnectionOptions | undefined;
  /** Connects to this Unix socket, whatever host the URL names. */
  readonly socketPath?: string | undefined;
}

/** @internal A dispatcher of our own, and a way to drop its sockets, including those that are still connecting. */
export interface OwnDispatcher {
  readonly dispatcher: Dispatcher;
  destroy(): Promise<void>;
}

/**
 * undici is loaded on first use: it is optional, and importing it replaces the dispatcher behind Node's `fetch`.
 *
 * @internal The published declarations must compile without undici.
 */
export async function createDispatcher(settings: ConnectionSettings): Promise<OwnDispatcher> {
  if (process.versions.bun) refuse("nodeTransport() needs undici, which Bun replaces: use fetchTransport()");
  const { Agent, EnvHttpProxyAgent, Pool, ProxyAgent } = await import("undici").catch((cause) => {
    throw new RestError("usage", `nodeTransport() needs the package undici (npm install undici@7): ${reasonOf(cause)}`);
  });
  const { connections, keepAlive, pipelining = 1, http2 = false, proxy, tls, socketPath } = settings;
  const sockets = new AbortController();
  setMaxListeners(0, sockets.signal);
  // No connect timeout: each call has its own, which undici's ten seconds must not cut.
  const socket = { timeout: 0, signal: sockets.signal };
  const connect = { ...tls, ...socket, allowH2: http2, ...(socketPath && { socketPath }) };
  const options = {
    connections: connections ?? null,
    pipelining: keepAlive === false ? 0 : pipelining,
    allowH2: http2,
    connect,
    ...(typeof keepAlive === "number" && { keepAliveTimeout: keepAlive, keepAliveMaxTimeout: keepAlive }),
  } as object;
  const tunnel = {
    ...options,
    requestTls: connect,
    proxyTls: { ...socket, ...(tls?.ca && { ca: tls.ca }) },
    clientFactory: (origin: URL, pool: object) => new Pool(origin, { ...pool, headersTimeout: 0 }),
  } as object;
  const dispatcher = !proxy
    ? new Agent(options)
    : proxy === "env"
      ? new EnvHttpProxyAgent(tunnel)
      : new ProxyAgent({ ...tunnel, uri: `${proxy}` });
  return {
    dispatcher,
    destroy() {
      const destroyed = dispatcher.destroy();
      sockets.abort();
      return destroyed;
    },
  };
}
