import * as toughCookie from "tough-cookie";
import { Cookie, CookieJar } from "tough-cookie";
import { isRestError, refuse } from "../../errors/rest-error.js";
import { parseHttpDate } from "../../http/header-values.js";
import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import type { Middleware } from "../../http/middleware.js";
import { hasMethod, isDate } from "../../platform/kinds.js";
import { defaultPathOf, isOnPath, pathOf, withoutEscapes } from "./cookie-paths.js";

/** Shorter values, such as a language, are no credentials, and masking them would garble URLs. */
const minSecretLength = 16;
/** Not 0, which tough-cookie 5.0 takes for no expiry at all. */
const longAgo = 1000;
/** The last moment that an `Expires` can name. */
const endOfTime = /* @__PURE__ */ Date.UTC(9999, 11, 31);

/** Keeps cookies in a tough-cookie jar (RFC 6265), on every redirect hop. Use one jar for each login. */
export function cookies(jar: CookieJar = new CookieJar()): Middleware {
  checkToughCookie();
  if (!hasMethod(jar, "getCookies")) refuse("cookies() needs a CookieJar");
  return {
    name: "cookies",
    async handle(request, next) {
      try {
        const response = await next(await withCookies(request, jar));
        await keepCookies(response, request.url, jar);
        return response;
      } catch (error) {
        // The head counts even if the body was truncated: the server may have rotated the session.
        if (isRestError(error) && error.response && error.code !== "auth") {
          await keepCookies(error.response, request.url, jar);
        }
        throw error;
      }
    },
  };
}

/** Before version 4, a jar takes callbacks only. */
export function checkToughCookie(): void {
  const { version = "2" } = toughCookie;
  if (Number.parseInt(version, 10) < 4) {
    refuse(`restface/cookies needs tough-cookie 4 or later, and found ${version}: npm install tough-cookie@6`);
  }
}

/** tough-cookie decodes a URL's path before it compares it, so it is asked for every path. */
async function cookiesFor(url: string, jar: CookieJar): Promise<Cookie[]> {
  const path = pathOf(url);
  const ofHost = await jar.getCookies(url, { allPaths: true, sort: true });
  return ofHost.filter((cookie) => isOnPath(cookie, path));
}

async function withCookies(request: HttpRequest, jar: CookieJar): Promise<HttpRequest> {
  const stored = await cookiesFor(request.url, jar);
  if (!stored.length) return request;
  for (const { value } of stored) if (value.length >= minSecretLength) request.call.markSecret(value);
  const explicit = request.originHeaders.cookie ?? (request.trusted ? request.headers.cookie : undefined);
  const taken = new Set(explicit?.split(";").map((pair) => pair.split("=")[0]?.trim()));
  const pairs = stored.filter(({ key }) => !taken.has(key)).map((cookie) => cookie.cookieString());
  return {
    ...request,
    originHeaders: { ...request.originHeaders, cookie: (explicit ? [explicit, ...pairs] : pairs).join("; ") },
  };
}

async function keepCookies(response: HttpResponse, url: string, jar: CookieJar): Promise<void> {
  if (!response.header("set-cookie")) return;
  for (const line of response.headers.getSetCookie()) {
    const cookie = Cookie.parse(line);
    if (!cookie) continue;
    const lifetime = lifetimeOf(cookie, response);
    if (lifetime !== undefined) {
      cookie.expires = new Date(lifetime > 0 ? Math.min(Date.now() + lifetime, endOfTime) : longAgo);
      cookie.maxAge = null;
    }
    if (!cookie.path?.startsWith("/")) cookie.path = defaultPathOf(url) ?? null;
    await expireDecodedDuplicate(cookie, url, jar);
    await put(cookie, url, jar);
  }
}

/**
 * In milliseconds from now. tough-cookie counts Max-Age from the last use, so a cookie in use would never expire
 * (RFC 6265, 5.2.2). Expires is a time on the server's clock, so it is counted from the response's Date.
 */
function lifetimeOf({ maxAge, expires }: Cookie, response: HttpResponse): number | undefined {
  if (typeof maxAge === "number") return maxAge * 1000;
  const serverTime = parseHttpDate(response.header("date")) ?? Date.now();
  return isDate(expires) ? expires.getTime() - serverTime : undefined;
}

/** A saved jar may hold this very cookie under the decoded form of its path, where the new one would not replace it. */
async function expireDecodedDuplicate(cookie: Cookie, url: string, jar: CookieJar): Promise<void> {
  const path = cookie.path && withoutEscapes(cookie.path);
  if (path === cookie.path) return;
  const ofHost = await jar.getCookies(url, { allPaths: true });
  if (!ofHost.some((other) => other.pathIsDefault && other.key === cookie.key && other.path === path)) return;
  const { key, domain, secure } = cookie;
  await put(new Cookie({ key, value: "gone", domain, secure, path, expires: new Date(longAgo) }), url, jar);
}

async function put(cookie: Cookie, url: string, jar: CookieJar): Promise<void> {
  // A jar from another copy of tough-cookie silently drops a `Cookie` of this one. As text, its time is cut to seconds.
  const isOfThisCopy = Object.prototype.isPrototypeOf.call(CookieJar.prototype, jar);
  await jar.setCookie(isOfThisCopy ? cookie : cookie.toString(), url, { ignoreError: true });
}
