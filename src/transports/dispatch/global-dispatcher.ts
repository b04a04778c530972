import { isObject } from "../../platform/kinds.js";
import { GlobalAgent } from "./global-agent.js";
import { isMock } from "./mocks.js";
import type { UndiciDispatcher } from "./undici-adapter.js";

/** The source of Node's `fetch`, without comments and white space. No stub, proxy, bound function or wrapper has it. */
const nodeFetchSource =
  "functionfetch(input,init=undefined){if(!fetchImpl){constundiciModule=require('internal/deps/undici/undici');" +
  "fetchImpl=undiciModule.fetch;}returnfetchImpl(input,init);}";

const legacyKey = Symbol.for("undici.globalDispatcher.1");
const currentKey = Symbol.for("undici.globalDispatcher.2");
const originKey = Symbol.for("undici.globalOrigin.1");

/** The classes that only carry a request to its server. A mock or an interceptor may count on how `fetch` calls it. */
const plainClasses = new Set([
  "Agent",
  "BalancedPool",
  "Client",
  "EnvHttpProxyAgent",
  "H2CClient",
  "Pool",
  "ProxyAgent",
  "RoundRobinPool",
  "Socks5ProxyAgent",
]);

let seenFetch: unknown;
/** Where `seenFetch` looks for its dispatcher, if it is Node's own and of a known version. */
let key: symbol | undefined;
let seen: { undici: unknown; dispatch: unknown; agent: GlobalAgent | undefined } | undefined;

/** The dispatcher that a call of the global `fetch` would use right now, or nothing if there is any doubt. */
export function dispatcherBehindFetch(): GlobalAgent | undefined {
  const { fetch } = globalThis;
  if (fetch !== seenFetch) {
    seenFetch = fetch;
    key = isNodeFetch(fetch) ? keyOfVersion(process.versions.undici) : undefined;
  }
  // With a global origin, `fetch` adds Origin and Referer.
  if (!key || Reflect.get(globalThis, originKey)) return undefined;
  // Node loads undici, which sets its dispatcher, at the first look at one of its classes.
  if (!(key in globalThis)) Reflect.get(globalThis, "Headers");
  const undici: UndiciDispatcher | undefined = Reflect.get(globalThis, key);
  if (!undici) return undefined;
  if (undici !== seen?.undici || undici.dispatch !== seen.dispatch) {
    const agent = isPlain(undici) ? new GlobalAgent(undici, key === legacyKey) : undefined;
    seen = { undici, dispatch: undici.dispatch, agent };
  }
  return seen.agent;
}

function isNodeFetch(fetch: unknown): boolean {
  // Jest lends Node's `fetch` to a realm whose globals that function never sees.
  if (typeof fetch !== "function" || Object.getPrototypeOf(fetch) !== Function.prototype) return false;
  return Function.prototype.toString.call(fetch).replace(/\/\/.*|\s/g, "") === nodeFetchSource;
}

function keyOfVersion(version = ""): symbol | undefined {
  const major = Number.parseInt(version, 10);
  if (major === 6 || major === 7) return legacyKey;
  return major === 8 ? currentKey : undefined;
}

/** The dispatcher behind `fetch`, if that is a mock. It says so itself, which undici 8's adapter for older versions hides. */
export function globalMock(): (UndiciDispatcher & { isMockActive: true }) | undefined {
  if (!isMock(Reflect.get(globalThis, legacyKey)) && !isMock(Reflect.get(globalThis, currentKey))) return undefined;
  const mock: UndiciDispatcher | undefined = Reflect.get(
    globalThis,
    keyOfVersion(process.versions.undici) ?? legacyKey,
  );
  return mock && { isMockActive: true, dispatch: (options, handler) => mock.dispatch(options, handler) };
}

export function isPlain(dispatcher: unknown): dispatcher is UndiciDispatcher {
  if (!isObject(dispatcher)) return false;
  const prototype = Object.getPrototypeOf(dispatcher);
  // `compose` and spies put another `dispatch` in front of the class's.
  if (dispatcher.dispatch !== prototype?.dispatch) return false;
  const name = prototype?.constructor?.name;
  // undici 8 leaves this adapter of its dispatcher for older versions.
  const wrapped: unknown = Reflect.get(globalThis, currentKey);
  if (name === "Dispatcher1Wrapper") return wrapped !== dispatcher && isPlain(wrapped);
  return plainClasses.has(name);
}
