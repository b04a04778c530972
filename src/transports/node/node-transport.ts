import type { Dispatcher } from "undici";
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
import type { Transport } from "../../http/transport.js";
import { ignore } from "../../platform/ignore.js";
import { DispatchHandler } from "../dispatch/dispatch-handler.js";
import { type ConnectionSettings, createDispatcher, type OwnDispatcher } from "./node-dispatcher.js";

/** Settings of {@link nodeTransport}. */
interface NodeTransportOptions extends ConnectionSettings {
  /** An undici 7 dispatcher of your own, in place of all other settings. It is never closed for you. */
  readonly dispatcher?: { dispatch(options: never, handler: never): boolean } | undefined;
}

/** A transport with connections of its own. Idle ones do not keep the process alive. */
export interface NodeTransport extends Transport {
  /** Refuses new requests, waits for those that it has, and closes the connections. */
  close(): Promise<void>;
}

const proxyUrl: Rule = {
  accepts: (value) => URL.canParse(`${value}`) && /^https?:/i.test(`${value}`),
  expected: "an http(s) URL",
};

/**
 * The fast transport for Node, on undici's `dispatch`. Make one, and share it between clients.
 *
 * @example
 * new ShopClient({ transport: nodeTransport({ connections: 32 }) });
 */
export function nodeTransport(options: NodeTransportOptions = {}): NodeTransport {
  checkNodeOptions(options);
  const pipelines = (options.pipelining ?? 1) > 1;
  let dispatcher = options.dispatcher as Dispatcher | undefined;
  let own: Promise<OwnDispatcher> | undefined;
  let active = 0;
  let hasAbandoned = false;
  let closing: Promise<void> | undefined;
  let onIdle = ignore;

  async function release(): Promise<void> {
    const released = own;
    if (!released) return;
    own = undefined;
    dispatcher = undefined;
    await released.then(({ destroy }) => destroy(), ignore);
  }

  function onDone(wasWaiting: boolean): void {
    hasAbandoned ||= wasWaiting;
    if (--active) return;
    // A socket that is still connecting for a call that has given up would keep the process alive.
    if (hasAbandoned) release().catch(ignore);
    hasAbandoned = false;
    onIdle();
  }

  async function dispatchWhenReady(handler: DispatchHandler): Promise<void> {
    if (handler.exchange.closed) return;
    own ??= createDispatcher(options);
    const awaited = own;
    try {
      const created = await awaited;
      if (own === awaited) dispatcher = created.dispatcher;
      handler.dispatch(created.dispatcher, pipelines);
    } catch (error) {
      handler.exchange.fail(error, "usage", "was not sent");
    }
  }

  return {
    send(request) {
      if (closing) return Promise.reject(new RestError("usage", "was not sent: its transport is closed", { request }));
      active++;
      const handler = new DispatchHandler(request, onDone);
      if (dispatcher) handler.dispatch(dispatcher, pipelines);
      else void dispatchWhenReady(handler);
      return handler.exchange.response;
    },
    close() {
      closing ??= new Promise<void>((resolve) => {
        onIdle = resolve;
        if (!active) resolve();
      }).then(release);
      return closing;
    },
  };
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
