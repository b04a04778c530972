import { callable, checkOptions, having, list, positive } from "../../errors/option-checks.js";
import { callState } from "../../http/call-state.js";
import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import type { Middleware, Next } from "../../http/middleware.js";
import { CachedGet, type CacheParts, type FetchResult } from "./cached-get.js";
import { OpaqueConnections } from "./rules/connections.js";
import { affectedUrls } from "./rules/invalidation.js";
import { RequestMatching } from "./rules/request-matching.js";
import { SharedRequests } from "./shared-requests.js";
import { Entries } from "./store/entries.js";
import { Generations } from "./store/generations.js";
import { type CacheStore, GuardedStore } from "./store/guarded-store.js";
import { memoryStore, valueStoreOf } from "./store/memory-store.js";
import { StoreAccess } from "./store/store-access.js";

/** Settings of {@link cache}. */
interface CacheOptions {
  /** `memoryStore()` by default. A Keyv instance fits. */
  readonly store?: CacheStore | undefined;
  /** Milliseconds to wait for the store before going on without it. 250 by default. */
  readonly storeTimeout?: number | undefined;
  /** Headers that change from call to call and do not say who is asking, such as a signature's timestamp. */
  readonly ignoreHeaders?: readonly string[] | undefined;
  /** Called when the store fails. The call goes on without the cache. */
  readonly onError?: ((error: unknown) => void) | undefined;
}

const safeMethods = new Set(["GET", "HEAD", "OPTIONS", "TRACE", "QUERY", "PROPFIND"]);

/**
 * A private HTTP cache (RFC 9111). Any request header that it does not know to be harmless counts as a credential,
 * and a response serves only requests with the same credentials.
 */
export function cache(options: CacheOptions = {}): Middleware {
  checkOptions("cache()", options, {
    store: having("get", "a store, such as a Keyv"),
    storeTimeout: positive,
    ignoreHeaders: list,
    onError: callable,
  });
  const { store = memoryStore(), storeTimeout = 250, ignoreHeaders = [], onError } = options;
  const { guarded, ...shared } = stateOf(store);
  const access = new StoreAccess(guarded, storeTimeout, onError);
  const parts = { ...shared, access, matching: new RequestMatching(ignoreHeaders) };
  const requestedUrls = callState("cache", () => new Set<string>());

  return {
    name: "cache",
    innermost: true,
    handle(request, next) {
      if (!safeMethods.has(request.method)) return sendAndInvalidate(request, next, parts);
      if (request.method !== "GET" || bypassesCache(request)) return next(request);
      // A count of attempts would take each hop of a redirect for a retry.
      const requested = requestedUrls.of(request.call);
      const isRetry = requested.has(request.url);
      requested.add(request.url);
      return new CachedGet(request, next, parts).respond(isRetry);
    },
  };
}

/** What all the caches on one store share, so that each heeds an invalidation that another could not write. */
interface StoreState extends Pick<CacheParts, "connections" | "generations" | "entries" | "requests"> {
  readonly guarded: GuardedStore;
}

const states = /* @__PURE__ */ new WeakMap<CacheStore, StoreState>();

function stateOf(store: CacheStore): StoreState {
  const known = states.get(store);
  if (known) return known;
  const guarded = new GuardedStore(store);
  const generations = new Generations(guarded);
  const entries = new Entries(guarded, generations, valueStoreOf(store));
  const state = {
    guarded,
    generations,
    entries,
    connections: new OpaqueConnections(),
    requests: new SharedRequests<FetchResult>(),
  };
  states.set(store, state);
  return state;
}

function bypassesCache({ headers, init }: HttpRequest): boolean {
  return Boolean(init?.integrity) || Object.keys(headers).some((name) => name === "range" || name.startsWith("if-"));
}

async function sendAndInvalidate(request: HttpRequest, next: Next, parts: CacheParts): Promise<HttpResponse> {
  const { access, generations } = parts;
  const invalidate = (urls: Iterable<string>): Promise<unknown> =>
    access.run(request, (signal) => Promise.all([...urls].map((url) => generations.invalidate(url, signal))));
  const response = await next(request).catch(async (error: unknown) => {
    // A request that got no response may have taken effect too.
    await invalidate([request.url]);
    throw error;
  });
  if (response.status < 400) await invalidate(affectedUrls(request, response));
  return response;
}
