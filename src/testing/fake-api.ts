import type { AnyRequest } from "../core/api-request.js";
import { refuse } from "../errors/rest-error.js";
import type { Transport } from "../http/transport.js";
import { ignore } from "../platform/functions.js";
import type { CallFilter } from "./call-filter.js";
import { type CallMatcher, type CallSelector, matcherOf } from "./call-matcher.js";
import { describeCall, type FakeCall, type Received } from "./fake-call.js";
import { fakeTransport } from "./fake-transport.js";
import { isTokenRequest, maskedToken, recordedRoutes } from "./replay.js";
import type { Reply } from "./reply.js";
import { QueuedRoute, type Route, type TypedRoute } from "./route.js";

/** The three ways to say which calls are meant. */
interface Assertion<Options> {
  (method: string, path: string, options?: Options): void;
  <Declared>(request: AnyRequest<Declared>, options?: Options): void;
  (predicate: (call: FakeCall) => boolean, options?: Options): void;
}

/** An API that lives in a test. */
export interface FakeApi {
  /** Pass it to the client. Its URLs, middleware, serializers and schemas all run. */
  readonly transport: Transport;
  /** Every call in order, matched or not. */
  readonly calls: readonly FakeCall[];
  /** Adds a route, which wins over earlier ones. The path may have `:name` and `*`, or be a full URL. */
  on(method: string, path: string, filter?: CallFilter): Route;
  /** Adds a route for this request's method, URL and body. Its replies must fit the request's declarations. */
  on<Declared>(request: AnyRequest<Declared>, filter?: CallFilter): TypedRoute<Declared>;
  /** Adds a route for the calls that the predicate accepts. */
  on(predicate: (call: FakeCall) => boolean): Route;
  /**
   * Responds from a HAR recording, given as an object, text or bytes. Calls are matched by method, URL and body. Equal
   * ones get their responses in order, and the last one stays. A masked secret matches any value.
   */
  replay(har: object | string): FakeApi;
  /** Throws unless such a call was made, or exactly `times` of them. */
  readonly assertCalled: Assertion<CallFilter & { readonly times?: number | undefined }>;
  /** Throws if such a call was made. */
  readonly assertNotCalled: Assertion<CallFilter>;
  /** Throws if a route was never called, or has replies left in its queue. */
  assertAllUsed(): void;
}

/** How many lines of calls a failure lists, and how many routes an unmatched call is shown. */
const maxCallsShown = 20;
const maxRoutesShown = 3;

/**
 * Makes a fake API. It shares nothing with any other, so tests can run in parallel.
 *
 * @example
 * const api = fakeApi();
 * const client = new ShopClient({ transport: api.transport });
 * api.on(client.orders(1).get()).reply(200, order);
 */
export function fakeApi(): FakeApi {
  /** The latest first. */
  let routes: QueuedRoute[] = [];
  const log: Received[] = [];
  const calls: FakeCall[] = [];

  async function respond(received: Received): Promise<Reply> {
    const index = calls.push(received.call) - 1;
    log.push(received);
    await Promise.all(routes.filter(({ matcher }) => matcher.ready).map(({ matcher }) => matcher.ready?.catch(ignore)));
    const match = matchOf(routes, received);
    if (!match && isTokenRequest(received) && routes.some((route) => route.isRecorded)) return maskedToken;
    if (!match) refuse(`no route matches\n  ${describeCall(received)}\n${nearest(routes, received)}`);
    calls[index] = match.call;
    return match.route.take()(match.call, received.request);
  }

  function fail(problem: string): never {
    const lines = log.slice(-maxCallsShown).map((received) => `\n  ${describeCall(received)}`);
    const heading = log.length > lines.length ? `The last ${lines.length} of ${log.length} calls:` : "The calls were:";
    return refuse(`${problem}\n${log.length ? heading + lines.join("") : "No call was made."}`);
  }

  function assertCount(matcher: CallMatcher, times: number | undefined): void {
    const count = log.filter((received) => !matcher.compare(received).differences.length).length;
    if (times === undefined ? count : count === times) return;
    fail(`expected ${matcher.description} to be called ${times ?? "1 or more"} times, but it was called ${count}`);
  }

  function on(...selector: CallSelector<CallFilter>): QueuedRoute {
    const { matcher, options = {} } = matcherOf(selector);
    const route = new QueuedRoute(matcher(options));
    routes.unshift(route);
    return route;
  }

  const api: FakeApi = {
    transport: fakeTransport(respond),
    calls,
    on,
    replay(har) {
      routes = [...recordedRoutes(har), ...routes];
      return api;
    },
    assertCalled(...selector: CallSelector<CallFilter & { readonly times?: number | undefined }>) {
      const { matcher, options: { times, ...filter } = {} } = matcherOf(selector);
      assertCount(matcher(filter), times);
    },
    assertNotCalled(...selector: CallSelector<CallFilter>) {
      const { matcher, options = {} } = matcherOf(selector);
      assertCount(matcher(options), 0);
    },
    assertAllUsed() {
      const unused = routes
        .filter((route) => route.unused)
        .map((route) => `\n  ${route.matcher.description} (${route.unused})`);
      if (unused.length) fail(`not every route was used:${unused.reverse().join("")}`);
    },
  };
  return api;
}

/** The first route that matches. Of recorded ones, the first that is not spent, or else the last. */
function matchOf(
  routes: readonly QueuedRoute[],
  received: Received,
): { route: QueuedRoute; call: FakeCall } | undefined {
  let spent: ReturnType<typeof matchOf>;
  for (const route of routes) {
    if (spent && !route.isRecorded) continue;
    const { differences, call } = route.matcher.compare(received);
    if (differences.length) continue;
    if (!route.isSpent) return { route, call };
    spent = { route, call };
  }
  return spent;
}

/** The routes that come closest: a right URL counts most, then few differences, then shared words. */
function nearest(routes: readonly QueuedRoute[], received: Received): string {
  if (!routes.length) return "There are no routes.";
  const segments = received.call.path.split("/").filter(Boolean);
  const ranked = routes.map(({ matcher }) => {
    const { differences } = matcher.compare(received);
    const shared = segments.filter((segment) => matcher.description.includes(segment)).length;
    const distance = (differences.includes("URL") ? 100 - shared * 5 : 0) + differences.length;
    return { distance, line: `\n  ${matcher.description} (differs in: ${differences.join(", ")})` };
  });
  const lines = ranked
    .sort((a, b) => a.distance - b.distance)
    .slice(0, maxRoutesShown)
    .map(({ line }) => line);
  return `The nearest routes:${lines.join("")}`;
}
