import { isRestError } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import { HttpResponse } from "../../http/http-response.js";
import type { Next } from "../../http/middleware.js";
import { abortError } from "../../platform/abort.js";
import { ignore } from "../../platform/functions.js";
import type { SharedWork } from "../../platform/shared-work.js";
import type { OpaqueConnections } from "./rules/connections.js";
import type { Directives } from "./rules/directives.js";
import { allowsStaleIfError, freshnessOf, requestDirectivesOf, serverErrors } from "./rules/freshness.js";
import type { RequestMatching } from "./rules/request-matching.js";
import { type Fetched, fetchOrValidate } from "./rules/validation.js";
import { replay, type Variant } from "./rules/variant.js";
import { SharedRequest, type SharedRequests, timeoutError } from "./shared-requests.js";
import type { Entries, Entry } from "./store/entries.js";
import type { Generations } from "./store/generations.js";
import { keyOf } from "./store/keys.js";
import type { StoreAccess } from "./store/store-access.js";

/** A response or an error. `write` is the change to the store, which may still be under way. */
export type FetchResult =
  | (Fetched & { readonly write?: SharedWork<unknown> | undefined })
  | { readonly response?: undefined; readonly variant?: undefined; readonly error: unknown };

export interface CacheParts {
  readonly matching: RequestMatching;
  readonly connections: OpaqueConnections;
  readonly access: StoreAccess;
  readonly generations: Generations;
  readonly entries: Entries;
  readonly requests: SharedRequests<FetchResult>;
}

/** For a revalidation that nobody waits for. Its connection keeps the process alive, so it must not last. */
const backgroundTimeout = 5000;

const outages = new Set(["network", "timeout"]);

/** One GET on its way through the cache. */
export class CachedGet {
  readonly #request: HttpRequest;
  readonly #next: Next;
  readonly #parts: CacheParts;
  readonly #requestDirectives: Directives;
  readonly #identity: string;
  readonly #startedAt = performance.now();
  /** Absent while the store is down. */
  #entry: Entry | undefined;
  #stored: Variant | undefined;

  constructor(request: HttpRequest, next: Next, parts: CacheParts) {
    this.#request = request;
    this.#next = next;
    this.#parts = parts;
    this.#requestDirectives = requestDirectivesOf(request);
    this.#identity = parts.matching.identityOf(request, parts.connections.labelOf(request));
  }

  /** A retry did not like what it got before, so it gets neither a stored response nor another caller's. */
  async respond(isRetry: boolean): Promise<HttpResponse> {
    const request = this.#request;
    const { access, entries } = this.#parts;
    this.#entry = await access.run(request, (signal) => entries.open(request.url, this.#identity, signal));
    if (request.signal?.aborted) throw abortError(request);
    const stored = this.#entry?.variants.find((variant) => this.#fits(variant));
    this.#stored = stored;

    const onlyIfCached = this.#requestDirectives.has("only-if-cached");
    if (stored && !isRetry) {
      const freshness = freshnessOf(stored, this.#requestDirectives);
      if (freshness === "stale-while-revalidate" && !onlyIfCached) this.#revalidateInBackground().catch(ignore);
      if (freshness !== "must-revalidate") return replay(stored, request);
    }
    if (onlyIfCached) return new HttpResponse(request, { status: 504 });

    const fetching = isRetry ? this.#fetch(request) : this.#fetchShared(request);
    const result: FetchResult = await fetching.catch((error: unknown) => ({ error }));
    const stale = this.#staleIfError(result);
    if (stale) {
      result.response?.discard();
      return replay(stale, request, result.response?.headers.getSetCookie());
    }
    if (!result.response) throw result.error;
    if (result.write) await access.wait(result.write, request);
    return result.response;
  }

  /** Joins an equal request that is on its way, or sends one that others can join. */
  #fetchShared(request: HttpRequest): Promise<FetchResult> {
    const { requests } = this.#parts;
    const key = this.#sharingKey();
    const running = requests.find(key);
    if (running) return this.#join(running, request);
    return requests.mayShare(key, request) ? this.#startShared(request, key) : this.#fetch(request, key);
  }

  #startShared(request: HttpRequest, key: string): Promise<FetchResult> {
    const shared = new SharedRequest(request, (sent) => this.#fetch(sent, key));
    return this.#parts.requests.add(key, shared).join(request);
  }

  /** Another caller's response, with its cookies, and its error are its own. Only what may be stored is shared. */
  async #join(shared: SharedRequest<FetchResult>, request: HttpRequest): Promise<FetchResult> {
    const joinedAt = performance.now();
    const result = await shared.join(request);
    const cameFirst = this.#startedAt <= (shared.sentAt ?? 0);

    if (!result.response && codeOf(result.error) === "timeout") {
      // A shorter timeout was the other caller's, and takes nothing from this one's.
      if (shared.timeout < request.timeout) return this.#fetchShared(request);
      const left = cameFirst ? 0 : Math.floor(request.timeout - (performance.now() - joinedAt));
      return left > 0 ? this.#fetchShared({ ...request, timeout: left }) : { error: timeoutError(this.#request) };
    }
    const stale = this.#staleIfError(result);
    if (stale) return { response: replay(stale, request) };
    if (!result.variant || !this.#fits(result.variant)) return this.#fetch(request);
    // A response that needs validation serves only the callers who came before its request was sent.
    if (cameFirst || freshnessOf(result.variant, this.#requestDirectives) === "usable") {
      return { ...result, response: replay(result.variant, request) };
    }
    this.#stored = result.variant;
    return this.#fetchShared(request);
  }

  async #revalidateInBackground(): Promise<void> {
    const key = this.#sharingKey();
    if (this.#parts.requests.find(key)) return;
    const request = {
      ...this.#request,
      signal: undefined,
      timeout: Math.min(this.#request.timeout, backgroundTimeout),
      onDownloadProgress: undefined,
      streams: () => false,
    };
    const result = await this.#startShared(request, key);
    if (result.response && result.write) await this.#parts.access.wait(result.write, request);
  }

  /** Sends the request, and starts to store the response. */
  async #fetch(request: HttpRequest, sharingKey?: string): Promise<FetchResult> {
    const { matching, requests } = this.#parts;
    try {
      const fetched = await fetchOrValidate(request, this.#next, matching, this.#stored);
      if (sharingKey && fetched.response.ok) requests.markShareable(sharingKey, fetched.variant !== undefined);
      return { ...fetched, write: this.#startWrite(fetched) };
    } catch (error) {
      return { error };
    }
  }

  #startWrite({ response, variant }: Fetched): SharedWork<unknown> | undefined {
    const { access, entries, matching } = this.#parts;
    const entry = this.#entry;
    const stored = this.#stored;
    // A server error says nothing about a good response, and must not replace it.
    if (stored && stored.status < 500 && response.status >= 500) return undefined;
    if (!entry || !(variant || stored)) return undefined;
    const isReplaced = (other: Variant): boolean => matching.selects(this.#request, other);
    const change = (variants: readonly Variant[]): readonly Variant[] => {
      if (variant && variants.some((other) => isReplaced(other) && isNewer(other, variant))) return variants;
      const others = variants.filter((other) => !isReplaced(other));
      return variant ? [variant, ...others] : others;
    };
    return access.start((signal) => entries.update(entry, change, signal));
  }

  #fits(variant: Variant): boolean {
    return variant.body.length <= this.#request.maxBodyBytes && this.#parts.matching.selects(this.#request, variant);
  }

  /** The stored response, if the server has failed and `stale-if-error` allows it. */
  #staleIfError(result: FetchResult): Variant | undefined {
    const hasFailed = result.response ? serverErrors.has(result.response.status) : outages.has(codeOf(result.error));
    if (!hasFailed || !this.#stored) return undefined;
    return allowsStaleIfError(this.#stored, this.#requestDirectives) ? this.#stored : undefined;
  }

  /** It changes when the URL is invalidated, so that no caller joins a request from before that. */
  #sharingKey(): string {
    const { generations, matching } = this.#parts;
    const entry = this.#entry;
    const version = entry ? [entry.key, generations.trustedSince] : [this.#identity, generations.invalidations];
    return keyOf(JSON.stringify([version, matching.preferencesOf(this.#request)]));
  }
}

/** Whether one response was requested after another. A time in the future comes from a clock that is wrong. */
function isNewer(one: Variant, other: Variant): boolean {
  return one.sentAt > other.sentAt && one.sentAt <= Date.now();
}

function codeOf(error: unknown): string {
  return isRestError(error) ? error.code : "";
}
