import { Cookie, CookieJar } from "tough-cookie";
import * as z from "zod/mini";
import { type RestError, refuse } from "../errors/rest-error.js";
import type { HttpRequest } from "../http/http-request.js";
import type { HttpResponse } from "../http/http-response.js";
import type { Middleware } from "../http/middleware.js";

const formatVersion = 1;
/** Shorter values, such as a language, are no credentials, and masking them would garble URLs. */
const minSecretLength = 16;
/** The last moment that a `Date` can hold. */
const endOfTime = 8.64e15;

/** Keeps cookies in a tough-cookie jar (RFC 6265), on every redirect hop. Use one jar for each login. */
export function cookies(jar: CookieJar = new CookieJar()): Middleware {
  if (!jar?.getCookies) refuse("cookies() needs a CookieJar");
  return {
    name: "cookies",
    async handle(request, next) {
      try {
        const response = await next(await withCookies(request, jar));
        await store(response, request.url, jar);
        return response;
      } catch (error) {
        // The head counts even if the body was cut: the server may have rotated the session.
        const { response, code } = error as RestError;
        if (response && code !== "auth") await store(response, request.url, jar);
        throw error;
      }
    },
  };
}

/** A jar as versioned JSON, session cookies included. Keep it as you would a password. */
export async function saveCookies(jar: CookieJar): Promise<string> {
  return JSON.stringify({ version: formatVersion, jar: await jar.serialize() });
}

/** Opens what `saveCookies` wrote, in this release or any earlier one. */
export async function loadCookies(saved: string): Promise<CookieJar> {
  const Saved = z.object({ version: z.number(), jar: z.unknown() });
  const Jar = z.looseObject({ cookies: z.array(z.looseObject({ domain: z.string(), path: z.string() })) });
  const { version, jar } =
    Saved.safeParse(parseQuietly(saved)).data ?? refuse("the text is not what saveCookies() writes");
  if (version !== formatVersion)
    refuse(`the saved cookies have format ${version}, and this release reads ${formatVersion}`);
  return CookieJar.deserialize(Jar.safeParse(jar).data ?? refuse("the saved cookies are damaged"));
}

/** The parser's error would quote cookies. An editor may have added a BOM. */
function parseQuietly(text: string): unknown {
  try {
    return JSON.parse(`${text}`.trim());
  } catch {
    return undefined;
  }
}

async function withCookies(request: HttpRequest, jar: CookieJar): Promise<HttpRequest> {
  const stored = await jar.getCookies(request.url, { sort: true });
  if (!stored.length) return request;
  for (const { value } of stored) if (value.length >= minSecretLength) request.call.markSecret(value);
  const byHand = request.originHeaders.cookie ?? (request.trusted ? request.headers.cookie : undefined);
  const taken = byHand?.split(";").map((pair) => pair.split("=")[0]?.trim()) ?? [];
  const pairs = stored.filter(({ key }) => !taken.includes(key)).map((cookie) => cookie.cookieString());
  return {
    ...request,
    originHeaders: { ...request.originHeaders, cookie: (byHand ? [byHand, ...pairs] : pairs).join("; ") },
  };
}

async function store(response: HttpResponse, url: string, jar: CookieJar): Promise<void> {
  if (!response.header("set-cookie")) return;
  for (const line of response.headers.getSetCookie()) {
    const cookie = Cookie.parse(line);
    if (!cookie) continue;
    // tough-cookie counts Max-Age from the last use, so a cookie in use would never expire. RFC 6265, 5.2.2.
    if (typeof cookie.maxAge === "number") {
      cookie.expires = new Date(cookie.maxAge > 0 ? Math.min(Date.now() + cookie.maxAge * 1000, endOfTime) : 0);
      cookie.maxAge = null;
    }
    await jar.setCookie(cookie, url, { ignoreError: true });
  }
}
