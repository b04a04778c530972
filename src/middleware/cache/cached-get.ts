import { isRestError } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import { HttpResponse } from "../../http/http-response.js";
import type { Next } from "../../http/middleware.js";
import { abortError } from "../../platform/abort.js";
import { ignore } from "../../platform/functions.js";
import type { Entry } from "./cache-entries.js";
import type { Directives } from "./directives.js";
import { mayStandIn, reuseOf, serverErrors, wishesOf } from "./freshness.js";
import type { RequestMatching } from "./request-matching.js";
import { type Answer, type Answered, askServer } from "./server-answer.js";
import { type SharedRequest, timeoutError } from "./shared-requests.js";
import type { SharedState } from "./shared-state.js";
import { keyOf } from "./store-keys.js";
import { type StoreSettings, StoreVisit } from "./store-visit.js";
import { replay, type Variant } from "./variant.js";

export interface CacheParts extends SharedState, StoreSettings {
  readonly matching: RequestMatching;
}

/** For a revalidation that nobody waits for. Its connection keeps the process alive, so it must not last. */
const backgroundTimeout = 5000;

const outages = new Set(["network", "timeout"]);

/** One GET on its way through the cache. */
export class CachedGet {
  readonly #request: HttpRequest;
  readonly #next: Next;
  readonly #parts: CacheParts;
  readonly #visit: StoreVisit;
  readonly #wishes: Directives;
  readonly #identity: string;
  /** Absent while the store is down. */
  #entry: Entry | undefined;
  #stored: Variant | undefined;

  constructor(request: HttpRequest, next: Next, parts: CacheParts) {
    this.#request = request;
    this.#next = next;
    this.#parts = parts;
    this.#visit = new StoreVisit(request, parts);
    this.#wishes = wishesOf(request);
    this.#identity = parts.matching.identityOf(request);
  }

  /** A retry did not like what it got before, so it gets neither a stored response nor another caller's. */
  async respond(isRetry: boolean): Promise<HttpResponse> {
    const request = this.#request;
    this.#entry = await this.#visit.wait(this.#parts.entries.open(request.url, this.#identity));
    if (request.signal?.aborted) throw abortError(request);
    const stored = this.#entry?.variants.find((variant) => this.#fits(variant));
    this.#stored = stored;

    const staysOffline = this.#wishes.has("only-if-cached");
    const reuse = stored && !isRetry && reuseOf(stored, this.#wishes);
    if (reuse === "while-revalidating" && !staysOffline) this.#revalidateInBackground().catch(ignore);
    if (reuse) return replay(stored, request);
    if (staysOffline) return new HttpResponse(request, { status: 504 });

    const asking = isRetry ? this.#ask(request) : this.#askTogether(request);
    return this.#conclude(await asking.catch((error: unknown) => ({ error })));
  }

  async #conclude(answer: Answer): Promise<HttpResponse> {
    if (this.#stored && this.#isExcused(answer)) {
      answer.response?.discard();
      return replay(this.#stored, this.#request, answer.response?.headers.getSetCookie());
    }
    if (!answer.response) throw answer.error;
    if (answer.written) await this.#visit.wait(answer.written);
    return answer.response;
  }

  /** Joins an equal request that is on its way, or sends one that others can join. */
  #askTogether(request: HttpRequest): Promise<Answer> {
    const { requests } = this.#parts;
    const key = this.#sharingKey();
    const running = requests.running(key);
    if (running) return this.#follow(running, request);
    const send = (sent: HttpRequest): Promise<Answer> => this.#ask(sent, key);
    return requests.mayStart(key, request) ? requests.start(key, request, send).wait(request) : send(request);
  }

  /** Another caller's response, with its cookies, and its error are its own. Only what may be stored is shared. */
  async #follow(shared: SharedRequest<Answer>, request: HttpRequest): Promise<Answer> {
    const joinedAt = performance.now();
    const answer = await shared.wait(request);
    const cameFirst = this.#visit.startedAt <= (shared.sentAt ?? 0);

    if (!answer.response && codeOf(answer.error) === "timeout") {
      // A shorter limit was the other caller's, and takes nothing from this one's.
      if (shared.timeout < request.timeout) return this.#askTogether(request);
      const left = cameFirst ? 0 : Math.floor(request.timeout - (performance.now() - joinedAt));
      return left > 0 ? this.#askTogether({ ...request, timeout: left }) : { error: timeoutError(this.#request) };
    }
    if (this.#stored && this.#isExcused(answer)) return { response: replay(this.#stored, request) };
    if (!answer.variant || !this.#fits(answer.variant)) return this.#ask(request);
    // An answer that needs validation serves only the callers who were there before it was asked for.
    if (cameFirst || reuseOf(answer.variant, this.#wishes) === "as-it-is") {
      return { ...answer, response: replay(answer.variant, request) };
    }
    this.#stored = answer.variant;
    return this.#askTogether(request);
  }

  async #revalidateInBackground(): Promise<void> {
    const { requests } = this.#parts;
    const key = this.#sharingKey();
    if (requests.running(key)) return;
    const request = {
      ...this.#request,
      signal: undefined,
      timeout: Math.min(this.#request.timeout, backgroundTimeout),
      onDownloadProgress: undefined,
      streams: () => false,
    };
    const answer = await requests.start(key, request, (sent) => this.#ask(sent, key)).wait(request);
    if (answer.response && answer.written) await new StoreVisit(request, this.#parts).wait(answer.written);
  }

  /** Asks the server, and starts to store what it says. */
  async #ask(request: HttpRequest, sharingKey?: string): Promise<Answer> {
    try {
      const answered = await askServer(request, this.#next, this.#parts.matching, this.#stored);
      if (sharingKey && answered.response.ok) this.#parts.requests.learn(sharingKey, answered.variant !== undefined);
      const written = this.#store(answered);
      // Those who are still waiting report a failure.
      written?.catch(ignore);
      return { ...answered, written };
    } catch (error) {
      return { error };
    }
  }

  #store({ response, variant }: Answered): Promise<void> | undefined {
    const stored = this.#stored;
    // A server in trouble says nothing about a good response, and must not push it out.
    if (stored && stored.status < 500 && response.status >= 500) return undefined;
    if (!this.#entry || !(variant || stored)) return undefined;
    return this.#parts.entries.update(this.#entry, (variants) => {
      const isRival = (other: Variant): boolean => this.#parts.matching.selects(this.#request, other);
      if (variant && variants.some((other) => isRival(other) && overtook(other, variant))) return variants;
      const others = variants.filter((other) => !isRival(other));
      return variant ? [variant, ...others] : others;
    });
  }

  #fits(variant: Variant): boolean {
    return variant.body.length <= this.#request.maxBodyBytes && this.#parts.matching.selects(this.#request, variant);
  }

  /** Whether the server has failed, and `stale-if-error` lets the stored response stand in. */
  #isExcused(answer: Answer): boolean {
    const hasFailed = answer.response ? serverErrors.has(answer.response.status) : outages.has(codeOf(answer.error));
    return hasFailed && this.#stored !== undefined && mayStandIn(this.#stored, this.#wishes);
  }

  /** It changes when the URL is invalidated, so that no caller joins a request from before that. */
  #sharingKey(): string {
    const { generations, matching } = this.#parts;
    const place = this.#entry ? [this.#entry.key, generations.forgottenAt] : [this.#identity, generations.changes];
    return keyOf(JSON.stringify([place, matching.preferencesOf(this.#request)]));
  }
}

/** Whether one response was asked for after another. A time in the future comes from a clock that is wrong. */
function overtook(one: Variant, other: Variant): boolean {
  return one.sentAt > other.sentAt && one.sentAt <= Date.now();
}

function codeOf(error: unknown): string {
  return isRestError(error) ? error.code : "";
}
