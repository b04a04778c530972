import { isRestError, RestError } from "../../errors/rest-error.js";
import { isControlFlow, reasonOf } from "../../errors/thrown.js";
import { parseHttpDate } from "../../http/header-values.js";
import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import { type RenewalScope, Renewals } from "./renewal.js";

/** A token that is ready to send. */
export interface IssuedToken {
  readonly token: string;
  /** Milliseconds since 1970, or `Infinity`. */
  readonly expiresAt: number;
  /** When a process got it, if it is from a store. */
  readonly issuedAt?: number | undefined;
  /** Without a slash at its end. */
  readonly baseUrl?: string | undefined;
}

/**
 * Gets a new token. `request` is that of the call that asked first: other calls may be waiting, so neither its signal
 * nor its timeout applies. `rejected` is the last token, if the server has responded to it with a 401.
 */
export type TokenIssuer = (
  request: HttpRequest,
  scope: RenewalScope,
  rejected: string | undefined,
) => Promise<IssuedToken>;

interface HeldToken {
  readonly issued: IssuedToken;
  readonly expiresAt: number;
  renewAt: number;
  /** It was past its date when it came, which may only mean that our clock is ahead. */
  cameExpired: boolean;
}

/** A token is renewed this long before it expires, or half-way if it lives less than twice as long. */
const margin = 30_000;
/** The longest that a call waits for a new token while the old one is still good. */
const maxWaitWithOldToken = 5000;

/** Holds one token, and makes sure that all who need a new one share a single request for it. */
export class TokenCache {
  readonly #issuer: TokenIssuer;
  readonly #renewals = new Renewals<IssuedToken>();
  #held: HeldToken | undefined;
  #rejected: string | undefined;

  constructor(issuer: TokenIssuer) {
    this.#issuer = issuer;
  }

  /** The token, if it can be used without waiting. */
  get fresh(): IssuedToken | undefined {
    const held = this.#held;
    return held && (held.renewAt === Infinity || Date.now() < held.renewAt) ? held.issued : undefined;
  }

  /** The token, if it was past its date when it came. A new one would be no better. */
  get expiredOnArrival(): IssuedToken | undefined {
    return this.#held?.cameExpired ? this.#held.issued : undefined;
  }

  /** A new token. If none comes, the old one for as long as it is good. */
  async renew(request: HttpRequest): Promise<IssuedToken> {
    try {
      const token = await this.#renewals.wait(request, this.#maxWait(request), (scope) => this.#issue(request, scope));
      return token ?? this.#fallBack() ?? this.renew(request);
    } catch (cause) {
      const old = isControlFlow(cause) || request.signal?.aborted ? undefined : this.#fallBack();
      if (old) return old;
      throw authError(request, cause);
    }
  }

  /** A late rejection of an older token says nothing about the current one. */
  drop(rejected: IssuedToken | undefined): void {
    if (!rejected || this.#held?.issued !== rejected) return;
    this.#held = undefined;
    this.#rejected = rejected.token;
  }

  /** Keeps a token that is past its date by our clock, if the server that took it has a clock by which it is not. */
  confirm(taken: IssuedToken | undefined, response: HttpResponse): void {
    if (!taken || taken !== this.expiredOnArrival) return;
    const lifetime = taken.expiresAt - (parseHttpDate(response.header("date")) ?? Infinity);
    if (lifetime > margin) this.#hold(taken, Date.now() + lifetime);
  }

  /** How long a call waits for the renewal before it makes do with the old token. */
  #maxWait({ timeout }: HttpRequest): number {
    const lifetime = (this.#held?.expiresAt ?? 0) - Date.now();
    return lifetime > 0 ? Math.min(lifetime / 2, maxWaitWithOldToken, timeout) : Infinity;
  }

  /** The old token, if it is still good. It serves for a while, so that not every call asks an issuer that is down. */
  #fallBack(): IssuedToken | undefined {
    const held = this.#held;
    if (!held || held.expiresAt <= Date.now()) return undefined;
    held.renewAt = renewalTime(held.expiresAt);
    return held.issued;
  }

  async #issue(request: HttpRequest, scope: RenewalScope): Promise<IssuedToken> {
    // A renewal that all its calls had left may have ended meanwhile.
    const { fresh } = this;
    if (fresh) return fresh;
    const issued = await this.#issuer(request, scope, this.#rejected);
    this.#rejected = undefined;
    this.#hold(issued, issued.expiresAt, issued.issuedAt);
    return issued;
  }

  #hold(issued: IssuedToken, expiresAt: number, since?: number): void {
    this.#held = { issued, expiresAt, renewAt: renewalTime(expiresAt, since), cameExpired: expiresAt <= Date.now() };
  }
}

export function renewalTime(expiresAt: number, since = Date.now()): number {
  const lifetime = Math.max(0, expiresAt - since);
  return expiresAt - Math.min(margin, lifetime / 2);
}

/** The error of a call that got no credential. Each waiting call gets one of its own, which names its own URL. */
export function authError(request: HttpRequest, cause: unknown): Error {
  if (isControlFlow(cause)) return cause;
  if (isRestError(cause) && cause.code === "aborted" && request.signal?.aborted) return cause;
  const response = isRestError(cause) ? cause.response : undefined;
  return new RestError("auth", `got no token: ${reasonOf(cause)}`, { request, response, cause });
}
