import { checkOptions } from "../../errors/option-checks.js";
import { refuse } from "../../errors/rest-error.js";
import { untilAborted } from "../../http/abort.js";
import { headerText, tokenSyntax } from "../../http/headers.js";
import { type HttpRequest, isReplayable } from "../../http/http-request.js";
import type { Middleware } from "../../http/middleware.js";
import { authError, type CachedToken, type Token, TokenCache, type TokenIssuer } from "./token-cache.js";

/** Settings of {@link bearer}. */
interface BearerOptions {
  /** The word before the token, such as `"Token"` or `"Bot"`. `"Bearer"` by default. */
  readonly scheme?: string | undefined;
}

/**
 * Sends a token in `Authorization`. A function's token is cached until shortly before it expires. On a 401 it is
 * renewed, once for all calls in flight, and the request is replayed once.
 *
 * @example
 * bearer(async () => ({ token: await vault.read("shop"), expiresAt: Date.now() + 3_600_000 }));
 */
export function bearer(
  token: string | (() => string | Token | Promise<string | Token>),
  options: BearerOptions = {},
): Middleware {
  checkOptions("bearer()", options, {
    scheme: { accepts: (value) => tokenSyntax.test(`${value}`), expected: "one word" },
  });
  const { scheme = "Bearer" } = options;
  if (typeof token === "function") return renewingAuth(scheme, () => token());
  if (typeof token !== "string" || !token) refuse("bearer() needs a token, or a function that returns one");
  return fixedAuth(scheme, token);
}

export function fixedAuth(scheme: string, token: string): Middleware {
  headerText("authorization", token);
  return {
    name: "auth",
    handle: (request, next) => next(request.trusted ? authorize(request, scheme, token) : request),
  };
}

export function renewingAuth(scheme: string, issue: TokenIssuer): Middleware {
  const cache = new TokenCache(issue);
  const renewed = (request: HttpRequest): Promise<CachedToken> =>
    untilAborted(request, cache.renew(request)).catch((cause) => Promise.reject(authError(request, cause)));
  return {
    name: "auth",
    async handle(request, next) {
      if (!request.trusted) return next(request);
      for (let isReplay = false; ; isReplay = true) {
        const used = cache.fresh ?? (await renewed(request));
        const response = await next(
          authorize(used.baseUrl ? rebase(request, used.baseUrl) : request, scheme, used.token),
        );
        // A new token that is refused too is kept: the fault is not its age, and late 401s must not renew it again.
        if (response.status !== 401 || isReplay) return response;
        cache.drop(used);
        if (!isReplayable(request)) return response;
        response.discard();
      }
    },
  };
}

function authorize(request: HttpRequest, scheme: string, token: string): HttpRequest {
  request.call.markSecret(token);
  // On Node 20, adding a property to a copy made by spreading takes several times as long.
  const headers = Object.assign({}, request.headers, { authorization: `${scheme} ${token}` });
  return { ...request, headers };
}

/** Moves a URL below the client's base to the token's. A link that leads elsewhere, or already there, stays. */
function rebase(request: HttpRequest, baseUrl: string): HttpRequest {
  const from = request.baseUrl.replace(/\/$/, "");
  const isBelow = (base: string): boolean =>
    request.url.startsWith(base) && /^([/?]|$)/.test(request.url.slice(base.length));
  if (!isBelow(from) || (baseUrl.length > from.length && isBelow(baseUrl))) return request;
  return { ...request, url: baseUrl + request.url.slice(from.length), baseUrl };
}
