import { isRestError, RestError } from "../../errors/rest-error.js";
import { reasonOf } from "../../errors/thrown.js";
import type { HttpRequest } from "../../http/http-request.js";
import { startTimer, type Timer } from "../../platform/timers.js";
import { parseUrl } from "../../url/url-builder.js";

/** A token, and what its issuer said about it. */
export interface Token {
  readonly token: string;
  /** A date, or milliseconds since 1970. Without it, the token is kept until a 401. */
  readonly expiresAt?: Date | number | undefined;
  /** Takes the place of the client's base URL, for issuers that name the host to call. */
  readonly baseUrl?: string | undefined;
}

export interface CachedToken {
  readonly token: string;
  readonly renewAt: number;
  readonly baseUrl: string | undefined;
}

export type TokenIssuer = (request: HttpRequest) => string | Token | Promise<string | Token>;

/** A token is renewed this long before it expires, or half-way if it lives less than twice as long. */
const margin = 30_000;
/** However impatient the call that asked first, others wait for the same token. */
const minPatience = 30_000;

/** Holds one token, and makes sure that all who need a new one share a single request for it. */
export class TokenCache {
  readonly #issue: TokenIssuer;
  #current: CachedToken | undefined;
  #pending: Promise<CachedToken> | undefined;

  constructor(issue: TokenIssuer) {
    this.#issue = issue;
  }

  /** The token, if it can be used without waiting. */
  get fresh(): CachedToken | undefined {
    const current = this.#current;
    return current && (current.renewAt === Infinity || Date.now() < current.renewAt) ? current : undefined;
  }

  renew(request: HttpRequest): Promise<CachedToken> {
    this.#pending ??= this.#obtain(request).finally(() => {
      this.#pending = undefined;
    });
    return this.#pending;
  }

  /** A late refusal of an older token says nothing about the current one. */
  drop(refused: CachedToken): void {
    if (this.#current === refused) this.#current = undefined;
  }

  async #obtain(request: HttpRequest): Promise<CachedToken> {
    let timer: Timer;
    const impatience = new Promise<never>((_, reject) => {
      const reason = 'the token function did not finish. If it uses this client, it needs without("auth")';
      timer = startTimer(Math.max(request.timeout, minPatience), () => reject(new Error(reason)));
    });
    try {
      this.#current = toCached(await Promise.race([this.#issue(request), impatience]));
      return this.#current;
    } finally {
      clearTimeout(timer);
    }
  }
}

/** Each waiting call gets an error of its own, which names its own URL. */
export function authError(request: HttpRequest, cause: unknown): RestError {
  if (isRestError(cause) && cause.code === "aborted" && request.signal?.aborted) return cause;
  const response = isRestError(cause) ? cause.response : undefined;
  return new RestError("auth", `got no token: ${reasonOf(cause)}`, { request, response, cause });
}

function toCached(issued: string | Token | undefined): CachedToken {
  const { token, expiresAt, baseUrl } = typeof issued === "object" && issued ? issued : ({ token: issued } as Token);
  if (typeof token !== "string" || !token) throw new Error("the token function returned no token");
  const expiry = Number(expiresAt ?? Infinity);
  if (Number.isNaN(expiry) || (expiry > 1e9 && expiry < 1e11)) {
    throw new Error("expiresAt must be a Date, or milliseconds (not seconds) since 1970");
  }
  const base = baseUrl === undefined ? undefined : parseUrl(baseUrl);
  if (baseUrl !== undefined && !base) throw new Error("the token's baseUrl is not an http(s) URL");
  const lifetime = Math.max(0, expiry - Date.now());
  return {
    token,
    renewAt: expiry - Math.min(margin, lifetime / 2),
    baseUrl: base && `${base}`.replace(/\/?(\?.*)?$/, ""),
  };
}
