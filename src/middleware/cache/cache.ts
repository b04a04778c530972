import CachePolicy from "http-cache-semantics";
import { callable, checkOptions, having, list } from "../../errors/option-checks.js";
import type { RestError } from "../../errors/rest-error.js";
import { harmlessHeaders } from "../../http/headers.js";
import type { HttpRequest } from "../../http/http-request.js";
import { HttpResponse } from "../../http/http-response.js";
import type { Middleware, Next } from "../../http/middleware.js";
import { fromBase64, toBase64 } from "../../platform/base64.js";
import { CacheEntries, type Variant } from "./cache-entries.js";
import { type CacheStore, memoryStore } from "./cache-store.js";

/** Settings of {@link cache}. */
interface CacheOptions {
  /** `memoryStore()` by default. A Keyv instance fits. */
  readonly store?: CacheStore | undefined;
  /** Headers that change from call to call and do not say who is asking, such as a signature's timestamp. */
  readonly ignoreHeaders?: readonly string[] | undefined;
  /** Learns of a store that fails. The call goes on without the cache. */
  readonly onError?: ((error: unknown) => void) | undefined;
}

const tracingHeader = /^(traceparent|tracestate|baggage|b3|x-b3-.*|sentry-trace|(x-)?(request|correlation)-id|pragma)$/;

/**
 * A private HTTP cache (RFC 9111). Any request header that it does not know to be harmless counts as a credential,
 * and a response serves only requests with the same credentials.
 */
export function cache(options: CacheOptions = {}): Middleware {
  checkOptions("cache()", options, {
    store: having("get", "a store, such as a Keyv"),
    ignoreHeaders: list,
    onError: callable,
  });
  const entries = new CacheEntries(options.store ?? memoryStore(), options.onError);
  const ignored = options.ignoreHeaders?.map((name) => name.toLowerCase()) ?? [];
  const isCredential = (name: string): boolean =>
    !harmlessHeaders.has(name) && !tracingHeader.test(name) && !ignored.includes(name);
  const identityOf = ({ url, headers }: HttpRequest): string =>
    JSON.stringify([
      url,
      Object.entries(headers)
        .filter(([name]) => isCredential(name))
        .sort(),
    ]);

  async function read(request: HttpRequest, next: Next): Promise<HttpResponse> {
    const identity = identityOf(request);
    const key = await entries.keyOf(request.url, identity);
    if (!key) return next(request);
    const variants = await entries.read(key);
    const stored = variants.find((variant) => isFor(variant, request));
    if (stored && isUsable(stored, request)) return replay(stored, request);
    if (/only-if-cached/i.test(request.headers["cache-control"] ?? ""))
      return new HttpResponse(request, { status: 504 });

    const response = await next(stored ? conditional(request, stored) : request);
    const isConfirmed = stored && response.status === 304;
    if (isConfirmed) response.discard();
    const variant = isConfirmed ? refreshed(stored, request, response) : variantOf(request, response);
    // Middleware below may have added credentials that the key knows nothing of.
    // A browser may have followed a redirect, which need not lead to the same place again.
    const isAsKeyed = identityOf(response.request) === identity && response.url === request.call.mask(request.url);
    const isKept = variant && isWorthKeeping(variant) && isAsKeyed;
    if (isKept || (stored && response.status < 500)) {
      await entries.write(key, [...(isKept ? [variant] : []), ...variants.filter((other) => other !== stored)]);
    }
    return isConfirmed && variant ? replay(variant, response.request, response.headers.getSetCookie()) : response;
  }

  /** Section 4.4. A request that got no answer may have taken effect too. */
  async function change(request: HttpRequest, next: Next): Promise<HttpResponse> {
    const response = await next(request).catch(async (error: RestError) => {
      await entries.invalidate(request.url);
      throw error;
    });
    if (response.status < 400) await Promise.all(affectedUrls(request, response).map((url) => entries.invalidate(url)));
    return response;
  }

  return {
    name: "cache",
    innermost: true,
    handle(request, next) {
      if (!/^(GET|HEAD|OPTIONS|TRACE|QUERY|PROPFIND)$/.test(request.method)) return change(request, next);
      // A caller that sends its own condition or range wants the server's own answer.
      const isPlain =
        request.method === "GET" && !Object.keys(request.headers).some((name) => /^(if-|range$)/.test(name));
      return isPlain ? read(request, next) : next(request);
    },
  };
}

/** The request as the policy sees it, and stores it. The URL and the credentials are in the key, so it needs neither. */
function asked({ headers }: HttpRequest): CachePolicy.HttpRequest {
  const harmless = Object.entries(headers).filter(([name]) => harmlessHeaders.has(name) || tracingHeader.test(name));
  return { method: "GET", url: "/", headers: lowerDirectives(Object.fromEntries(harmless)) };
}

/** Directives are case-insensitive (5.2), but the library knows them in lower case only. */
function lowerDirectives(headers: CachePolicy.Headers): CachePolicy.Headers {
  const directives = headers["cache-control"];
  return directives ? { ...headers, "cache-control": `${directives}`.toLowerCase() } : headers;
}

/** `must-revalidate` applies once a response is stale (5.2.2.2). The library applies it to fresh ones too. */
function isUsable({ policy }: Variant, request: HttpRequest): boolean {
  const stored = policy.toObject();
  const { "must-revalidate": mustRevalidate, ...rescc } = stored.rescc;
  if (rescc["no-cache"] || (mustRevalidate && policy.stale())) return false;
  return CachePolicy.fromObject({ ...stored, rescc }).satisfiesWithoutRevalidation(asked(request));
}

function isFor({ policy, body }: Variant, request: HttpRequest): boolean {
  const { resh, reqh } = policy.toObject();
  const { headers } = asked(request);
  const varying = `${resh.vary ?? ""}`.toLowerCase().split(/[\s,]+/);
  return body.length * 0.75 - 2 <= request.maxBodyBytes && varying.every((name) => reqh?.[name] === headers[name]);
}

function conditional(request: HttpRequest, { policy }: Variant): HttpRequest {
  const { etag, "last-modified": date } = policy.toObject().resh;
  const conditions = { ...(etag && { "if-none-match": `${etag}` }), ...(date && { "if-modified-since": `${date}` }) };
  return { ...request, headers: { ...request.headers, ...conditions } };
}

function variantOf(request: HttpRequest, response: HttpResponse): Variant | undefined {
  const { status, body } = response;
  if (!(body instanceof Uint8Array)) return undefined;
  const policy = policyOf(request, status, storedHeaders(response));
  return policy.storable() ? { policy, body: toBase64(body) } : undefined;
}

/** Section 4.3.4. The condition named one response, so the 304 is about it even if it repeats no validator. */
function refreshed({ policy, body }: Variant, request: HttpRequest, confirmation: HttpResponse): Variant {
  const { st, resh } = policy.toObject();
  const { age, date, ...lasting } = resh;
  const { "content-type": type, ...updates } = storedHeaders(confirmation);
  return { policy: policyOf(request, st, { ...lasting, ...updates }), body };
}

function policyOf(request: HttpRequest, status: number, headers: CachePolicy.Headers): CachePolicy {
  return new CachePolicy(asked(request), { status, headers: lowerDirectives(headers) }, { shared: false });
}

function isWorthKeeping({ policy }: Variant): boolean {
  const { resh } = policy.toObject();
  const hasUse = policy.maxAge() > 0 || !!resh.etag || !!resh["last-modified"];
  return policy.storable() && hasUse && !`${resh.vary}`.includes("*");
}

/** The body is stored decompressed, and a replayed cookie would undo a later one. */
function storedHeaders({ headers }: HttpResponse): Record<string, string> {
  return Object.fromEntries(
    [...headers].filter(([name]) => !/^(content-encoding|content-length|set-cookie)$/.test(name)),
  );
}

function replay({ policy, body }: Variant, request: HttpRequest, cookies: string[] = []): HttpResponse {
  const headers = { ...policy.responseHeaders(), ...(cookies.length && { "set-cookie": cookies }) };
  return new HttpResponse(request, { status: policy.toObject().st, headers, body: fromBase64(body) });
}

function affectedUrls({ url }: HttpRequest, response: HttpResponse): string[] {
  const named = ["location", "content-location"].flatMap((name) => {
    const reference = response.header(name);
    return reference && URL.canParse(reference, url) ? new URL(reference, url) : [];
  });
  return [
    url,
    ...named
      .filter(({ origin }) => origin === new URL(url).origin)
      .map((target) => target.origin + target.pathname + target.search),
  ];
}
