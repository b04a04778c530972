import { refuse } from "../../errors/rest-error.js";
import { callState } from "../../http/call-state.js";
import { type HttpRequest, isReplayable } from "../../http/http-request.js";
import type { Middleware } from "../../http/middleware.js";
import { toBytes } from "../../platform/bytes.js";
import { toBase64, toOctets } from "../../platform/encodings.js";
import { pastedPassword } from "./pasted.js";
import { type IssuedToken, TokenCache, type TokenIssuer } from "./token-cache.js";

/** HTTP Basic authentication, in UTF-8 (RFC 7617). */
export function basic(user: string, password: string): Middleware {
  if (typeof user !== "string" || typeof password !== "string") refuse("basic() needs a user and a password");
  if (user.includes(":")) refuse("basic() cannot send a user name that has a colon");
  const [name, secret] = [pastedPassword(user), pastedPassword(password)];
  // Many APIs take their key as the user, with an empty password or a placeholder.
  const isKey = !secret || (name.length >= 16 && !name.includes("@"));
  // A server may read the bytes as Latin-1, and repeat them so.
  const secrets = [secret, toOctets(toBytes(secret)), ...(isKey ? [name] : [])];
  return fixedAuth("Basic", toBase64(toBytes(`${name}:${secret}`)), secrets);
}

/** Sends the same `Authorization` with every trusted request. `secrets` are what a server can read from the token. */
export function fixedAuth(scheme: string, token: string, secrets: readonly string[] = []): Middleware {
  return {
    name: "auth",
    handle(request, next) {
      if (!request.trusted) return next(request);
      for (const secret of secrets) request.call.markSecret(secret);
      return next(authorize(request, scheme, { token }));
    },
  };
}

/** Sends the issuer's token. On a 401 it gets another, and replays the request once. */
export function renewingAuth(scheme: string, issuer: TokenIssuer): Middleware {
  const cache = new TokenCache(issuer);
  /** The tokens that a call has been given. Its request was sent with the last. */
  const given = callState<IssuedToken[]>("tokens", () => []);

  function withToken(request: HttpRequest, token: IssuedToken): HttpRequest {
    given.of(request.call).push(token);
    return authorize(request, scheme, token, reauthorize);
  }

  function withGoodToken(request: HttpRequest, good = cache.fresh): HttpRequest | Promise<HttpRequest> {
    return good ? withToken(request, good) : cache.renew(request).then((token) => withToken(request, token));
  }

  function reauthorize(request: HttpRequest): HttpRequest | Promise<HttpRequest> {
    const isOurs = given.of(request.call).some(({ token }) => request.headers.authorization === `${scheme} ${token}`);
    return isOurs ? withGoodToken(request, cache.fresh ?? cache.expiredOnArrival) : request;
  }

  return {
    name: "auth",
    async handle(request, next) {
      if (!request.trusted) return next(request);
      const response = await next(withToken(request, cache.fresh ?? (await cache.renew(request))));
      const sent = given.of(request.call).at(-1);
      if (response.status !== 401) {
        cache.confirm(sent, response);
        return response;
      }
      cache.drop(sent);
      if (!isReplayable(request)) return response;
      response.discard();
      // A new token that is rejected too is kept: the fault is not its age, and late 401s must not renew it again.
      return next(await withGoodToken(request));
    },
  };
}

function authorize(
  request: HttpRequest,
  scheme: string,
  { token, baseUrl }: Omit<IssuedToken, "expiresAt">,
  reauthorize?: HttpRequest["reauthorize"],
): HttpRequest {
  request.call.markSecret(token);
  // On Node 20, adding a property to a copy made by spreading takes several times as long.
  const headers = Object.assign({}, request.headers, { authorization: `${scheme} ${token}` });
  return { ...(baseUrl ? rebase(request, baseUrl) : request), headers, reauthorize };
}

/** Moves a URL below the client's base to the token's. A link that leads elsewhere, or already there, stays. */
function rebase(request: HttpRequest, baseUrl: string): HttpRequest {
  const from = request.baseUrl.replace(/\/$/, "");
  const isThere = baseUrl.length > from.length && isBelow(request.url, baseUrl);
  if (isThere || !isBelow(request.url, from)) return request;
  return { ...request, url: baseUrl + request.url.slice(from.length), baseUrl };
}

function isBelow(url: string, base: string): boolean {
  return url === base || url.startsWith(`${base}/`) || url.startsWith(`${base}?`);
}
