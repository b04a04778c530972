import { refuse } from "../../../errors/rest-error.js";
import { isObject } from "../../../platform/kinds.js";

/** What a token store keeps. Times are milliseconds since 1970. */
export interface TokenRecord {
  /** The version of this format. Every later release reads it. */
  readonly version: 1;
  readonly accessToken?: string | undefined;
  /** Without it, the access token is used until a 401. */
  readonly expiresAt?: number | undefined;
  /** With it, an access token that lives for under a minute is renewed half-way, and not at once. */
  readonly issuedAt?: number | undefined;
  readonly refreshToken?: string | undefined;
  /** The base URL that came with the access token. */
  readonly baseUrl?: string | undefined;
}

/**
 * Keeps the tokens of one login, for any number of processes. A `RestError` from a method fails the call. Any other
 * error means that the store is out of reach, and goes to `onError`.
 */
export interface TokenStore {
  get(): Promise<TokenRecord | null | undefined>;
  set(record: TokenRecord): Promise<unknown>;
  /** Runs `work` while no other process does. `signal` ends the wait for the lock. */
  lock<Value>(work: () => Promise<Value>, options?: { readonly signal?: AbortSignal | undefined }): Promise<Value>;
}

const fieldTypes = {
  accessToken: "string",
  expiresAt: "number",
  issuedAt: "number",
  refreshToken: "string",
  baseUrl: "string",
};

/** `place` starts the error's message, which never quotes the value. */
export function checkedRecord(value: unknown, place: string): TokenRecord {
  if (!isObject(value) || typeof value.version !== "number") refuse(`${place} holds no token record with a version`);
  if (value.version !== 1) refuse(`${place} holds a token record of version ${value.version}: upgrade restface`);
  for (const [name, type] of Object.entries(fieldTypes)) {
    const field = value[name];
    const isValid = field === undefined || (typeof field === type && (type === "string" || Number.isFinite(field)));
    if (!isValid) refuse(`${place} holds a token record whose ${name} is not a ${type}`);
  }
  return { ...value, version: 1 };
}

export function parseRecord(text: string, place: string): TokenRecord {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // No cause: the parser's message quotes the text.
    refuse(`${place} is damaged: it is not JSON. Mend it, or delete it and log in again`);
  }
  return checkedRecord(value, place);
}

export function recordText(record: TokenRecord): string {
  return JSON.stringify(checkedRecord(record, "the argument of set()"));
}
