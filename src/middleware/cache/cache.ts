import { callable, checkOptions, having, list, positive } from "../../errors/option-checks.js";
import { callState } from "../../http/call-state.js";
import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import type { Middleware, Next } from "../../http/middleware.js";
import { ignore } from "../../platform/functions.js";
import type { CacheStore } from "./cache-store.js";
import { CachedGet, type CacheParts } from "./cached-get.js";
import { affectedUrls } from "./invalidation.js";
import { memoryStore } from "./memory-store.js";
import { RequestMatching } from "./request-matching.js";
import { sharedStateOf } from "./shared-state.js";
import { StoreVisit } from "./store-visit.js";

/** Settings of {@link cache}. */
interface CacheOptions {
  /** `memoryStore()` by default. A Keyv instance fits. */
  readonly store?: CacheStore | undefined;
  /** Milliseconds to wait for the store before going on without it. 250 by default. */
  readonly storeTimeout?: number | undefined;
  /** Headers that change from call to call and do not say who is asking, such as a signature's timestamp. */
  readonly ignoreHeaders?: readonly string[] | undefined;
  /** Learns of a store that fails. The call goes on without the cache. */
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
  const { store = memoryStore(), storeTimeout: timeout = 250, ignoreHeaders = [] } = options;
  const onError = options.onError && harmless(options.onError);
  const shared = sharedStateOf(store);
  shared.store.configure(timeout, onError);
  const parts = { ...shared, timeout, onError: onError ?? ignore, matching: new RequestMatching(ignoreHeaders) };
  const askedUrls = callState("cache", () => new Set<string>());

  return {
    name: "cache",
    innermost: true,
    handle(request, next) {
      if (!safeMethods.has(request.method)) return change(request, next, parts);
      if (request.method !== "GET" || wantsServersOwnAnswer(request)) return next(request);
      // A count of attempts would take each hop of a redirect for a retry.
      const asked = askedUrls.of(request.call);
      const isRetry = asked.has(request.url);
      asked.add(request.url);
      return new CachedGet(request, next, parts).respond(isRetry);
    },
  };
}

function wantsServersOwnAnswer({ headers, init }: HttpRequest): boolean {
  return Boolean(init?.integrity) || Object.keys(headers).some((name) => name === "range" || name.startsWith("if-"));
}

async function change(request: HttpRequest, next: Next, parts: CacheParts): Promise<HttpResponse> {
  const visit = new StoreVisit(request, parts);
  const invalidate = (urls: Iterable<string>): Promise<unknown> =>
    visit.wait(Promise.all([...urls].map((url) => parts.generations.invalidate(url))));
  const response = await next(request).catch(async (error: unknown) => {
    // A request that got no answer may have taken effect too.
    await invalidate([request.url]);
    throw error;
  });
  if (response.status < 400) await invalidate(affectedUrls(request, response));
  return response;
}

/** A listener that throws or rejects must fail neither the call nor the process. */
function harmless(listener: (error: unknown) => void): (error: unknown) => void {
  const call = async (error: unknown): Promise<void> => listener(error);
  return (error) => void call(error).catch(ignore);
}
