import {
  checkOptions,
  counting,
  either,
  flag,
  having,
  oneOf,
  type Rule,
  record,
  text,
} from "../../errors/option-checks.js";
import { RestError, refuse } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import type { Transport } from "../../http/transport.js";
import { ignore } from "../../platform/functions.js";
import { DispatchHandler } from "../dispatch/dispatch-handler.js";
import { isPlain } from "../dispatch/global-dispatcher.js";
import { isMock, textForMock } from "../dispatch/mocks.js";
import { TruncationCheck } from "../dispatch/truncation.js";
import { Adapter } from "../dispatch/undici-adapter.js";
import type { ConnectionSettings } from "./connection-settings.js";
import { PooledRequest } from "./pooled-request.js";
import { Pools } from "./pools.js";
import { isProxyUrl } from "./proxy.js";

/** Settings of {@link nodeTransport}. */
interface NodeTransportOptions extends ConnectionSettings {
  /** An undici dispatcher of your own, in place of all other settings. It is never closed for you. */
  readonly dispatcher?: { dispatch(options: never, handler: never): boolean } | undefined;
}

/** A transport with connections of its own. Idle ones do not keep the process alive. */
export interface NodeTransport extends Transport {
  /** Rejects new requests, waits for those that it has, and closes the connections. */
  close(): Promise<void>;
}

const proxyUrl: Rule = { accepts: (value) => isProxyUrl(`${value}`), expected: "an http, https or socks5 URL" };

/**
 * The transport for Node that has connections of its own: pooled, with HTTP/2, proxies and TLS settings. Make one, and share it between clients.
 *
 * @example
 * new ShopClient({ transport: nodeTransport({ connections: 32 }) });
 */
export function nodeTransport(options: NodeTransportOptions = {}): NodeTransport {
  checkNodeOptions(options);
  const { dispatcher } = options;
  const settings = { ...options };
  const pools = new Pools(settings);
  const route = (request: PooledRequest): void => pools.add(request);
  let active = 0;
  let closing: Promise<void> | undefined;
  let onIdle = ignore;

  function onDone(): void {
    if (--active) return;
    pools.stopConnecting();
    onIdle();
  }

  return {
    connection: () => ({ ...settings }),
    send(request) {
      if (closing) return Promise.reject(new RestError("usage", "was not sent: its transport is closed", { request }));
      active++;
      if (dispatcher) return sendOn(dispatcher, request, onDone);
      const pooled = new PooledRequest(request, route, onDone);
      pooled.start();
      return pooled.handler.exchange.response;
    },
    close() {
      closing ??= new Promise<void>((resolve) => {
        onIdle = resolve;
        if (!active) resolve();
      }).then(() => pools.destroy());
      return closing;
    },
  };
}

/** The setting's own type is vague, so that the published declarations compile without undici. */
function sendOn(
  theirs: { dispatch(options: unknown, handler: unknown): boolean },
  request: HttpRequest,
  onDone: () => void,
): Promise<HttpResponse> {
  const body = isMock(theirs) && textForMock(request);
  return new DispatchHandler(request, onDone, isPlain(theirs) ? new TruncationCheck() : undefined).send({
    dispatch: (options, handler) => theirs.dispatch(body ? { ...options, body } : options, new Adapter(handler)),
  });
}

function checkNodeOptions(options: NodeTransportOptions): void {
  checkOptions("nodeTransport()", options, {
    connections: counting,
    keepAlive: either(counting, flag),
    pipelining: counting,
    http2: flag,
    proxy: either(proxyUrl, oneOf("env")),
    tls: record,
    socketPath: text,
    dispatcher: having("dispatch", "an undici dispatcher"),
  });
  const { dispatcher, ...others } = options;
  const [other] = Object.entries(others).find(([, value]) => value !== undefined) ?? [];
  if (dispatcher && other) refuse(`nodeTransport() cannot apply ${other} to your own dispatcher: set it there`);
  if (options.proxy && options.socketPath) refuse("nodeTransport() takes a proxy or a socketPath, not both");
}
