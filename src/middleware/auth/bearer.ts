import { checkOptions } from "../../errors/option-checks.js";
import { refuse } from "../../errors/rest-error.js";
import { headerText, tokenSyntax } from "../../http/headers.js";
import type { Middleware } from "../../http/middleware.js";
import { parseAbsoluteUrl } from "../../platform/url-parts.js";
import { fixedAuth, renewingAuth } from "./authorization.js";
import { pastedToken } from "./pasted.js";
import { SharedLogin, type StoreOptions, storeRules } from "./shared-login.js";
import type { IssuedToken } from "./token-cache.js";

/** A token, and what its issuer said about it. */
interface Token {
  readonly token: string;
  /** A date, or milliseconds since 1970. Without it, the token is kept until a 401. */
  readonly expiresAt?: Date | number | undefined;
  /** Takes the place of the client's base URL, for issuers that name the host to call. */
  readonly baseUrl?: string | undefined;
}

/** What a token function is told. */
interface TokenContext {
  /** The last token, if the server has rejected it with a 401. Do not return it again. */
  readonly rejected: string | undefined;
  /** Aborts when the function has run out of time, or every call that waited for it has been aborted. */
  readonly signal: AbortSignal;
}

/** Settings of {@link bearer}. */
interface BearerOptions extends StoreOptions {
  /** The word before the token, such as `"Token"` or `"Bot"`. `"Bearer"` by default. */
  readonly scheme?: string | undefined;
}

const unfinished = 'the token function did not finish. If it uses this client, it needs without("auth")';

/**
 * Sends a token in `Authorization`. A function's token is cached until shortly before it expires. On a 401 it is
 * renewed, once for all calls in flight, and the request is replayed once.
 *
 * @example
 * bearer(async () => ({ token: await vault.read("shop"), expiresAt: Date.now() + 3_600_000 }));
 */
export function bearer(
  token: string | ((context: TokenContext) => string | Token | Promise<string | Token>),
  options: BearerOptions = {},
): Middleware {
  checkOptions("bearer()", options, {
    scheme: { accepts: (value) => tokenSyntax.test(`${value}`), expected: "one word" },
    ...storeRules,
  });
  const { scheme = "Bearer" } = options;
  if (typeof token !== "function") {
    if (options.store) refuse("bearer() needs a function to use a store");
    const fixed = sendable(token, scheme) || refuse("bearer() needs a token, or a function that returns one");
    return fixedAuth(scheme, fixed);
  }
  const login = new SharedLogin(options);
  return renewingAuth(scheme, (_request, scope, rejected) =>
    login.token(scope, rejected, async () => {
      const given = await scope.call(unfinished, (signal) => token({ rejected, signal }));
      return checked(typeof given === "object" && given !== null ? given : { token: given }, scheme);
    }),
  );
}

/** The token as it goes into the header, or `""` if there is none. */
function sendable(token: unknown, scheme: string): string {
  return typeof token === "string" ? headerText("authorization", pastedToken(token, scheme)) : "";
}

function checked({ token, expiresAt, baseUrl }: Token, scheme: string): IssuedToken {
  return {
    token: sendable(token, scheme) || refuse("the token function returned no token"),
    expiresAt: checkedExpiry(Number(expiresAt ?? Infinity)),
    baseUrl: baseUrl === undefined ? undefined : checkedBase(baseUrl),
  };
}

function checkedExpiry(time: number): number {
  const looksLikeSeconds = time > 1e9 && time < 1e11;
  if (Number.isNaN(time) || looksLikeSeconds) {
    refuse("expiresAt must be a Date, or milliseconds (not seconds) since 1970");
  }
  return time;
}

function checkedBase(baseUrl: string): string {
  const { origin, pathname } = parseAbsoluteUrl(`${baseUrl}`) ?? refuse("the token's baseUrl is not an http(s) URL");
  return origin + pathname.replace(/\/$/, "");
}
