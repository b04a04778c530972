import { type RestError, refuse, type ValidationFailure } from "../errors/rest-error.js";
import type { FetchInit } from "../http/http-request.js";
import type { Serializer } from "../http/serializer.js";
import type { Transport } from "../http/transport.js";
import type { Payload, PendingPayload } from "../payloads/payload.js";
import { entriesOf } from "../platform/records.js";
import type { UrlBuilder } from "../url/url-builder.js";
import type { Declaration } from "./declarations.js";
import type { Chain } from "./middleware-chain.js";
import type { PlannedHeaders } from "./request-headers.js";

/**
 * What happens when a response's value fails its schema. With `"warn"` or a function, the call goes on with the value
 * as it was parsed. What the function throws fails the call.
 */
export type OnMismatch = "throw" | "warn" | ((error: ValidationFailure) => unknown);

/** The client's settings that no request changes. */
export interface Settings {
  readonly baseUrl: string;
  readonly json: Serializer;
  readonly maxBodyBytes: number;
  readonly maxRedirects: number;
  /** `baseUrl`'s origin included. */
  readonly trustedOrigins: readonly string[];
  readonly transport: Transport;
  readonly retries?: number | undefined;
  readonly requestIdHeader?: string | undefined;
  readonly toError?: ((error: RestError) => Error | undefined) | undefined;
  /** The fields that `"warn"` has reported, by operation. */
  readonly warned?: Map<string, Set<string>>;
}

/** All that an `ApiRequest` knows, as immutable data. */
export interface Plan {
  readonly settings: Settings;
  readonly method: string;
  readonly url: UrlBuilder;
  readonly headers: PlannedHeaders;
  readonly payload: Payload | PendingPayload | undefined;
  readonly timeout: number;
  readonly idleTimeout: number;
  readonly decompress: boolean | undefined;
  readonly init: FetchInit | undefined;
  /** What was wrong with the request's input. It is thrown when the request is sent, where it can be an outcome. */
  readonly refusal: Error | undefined;
  readonly chain: Chain;
  /** Narrowest first. */
  readonly declarations: readonly Declaration[];
  // These are absent from a plan that an earlier release has made.
  readonly onMismatch?: OnMismatch | undefined;
  readonly retries?: number | undefined;
  /** The interface that has started the request, and its URL. */
  readonly resource?: { readonly type: { readonly name: string }; readonly url: UrlBuilder } | undefined;
  /** The URL before any link was followed. */
  readonly firstUrl?: UrlBuilder | undefined;
}

/** The method and the URL without its query, before any link or redirect was followed. */
export function targetOf({ method, url, firstUrl = url }: Plan): string {
  return `${method} ${firstUrl.origin}${firstUrl.pathText}`;
}

export function planWith<Key extends keyof Plan>(plan: Plan, key: Key, value: Plan[Key]): Plan {
  // Engines clone an object many times faster than they merge two.
  const copy = { ...plan };
  copy[key] = value;
  return copy;
}

/** The standard's options, and those that a platform adds, such as `next` and `cf`. */
export type AnyFetchInit = FetchInit | (FetchInit & { readonly [option: string]: unknown });

const ownOptions = ["method", "headers", "body", "signal"];

export function mergeInit(current: FetchInit | undefined, added: AnyFetchInit): FetchInit {
  const entries = entriesOf(added, "init()'s options").filter(([, value]) => value !== undefined);
  for (const [name] of entries) {
    if (ownOptions.includes(name)) refuse(`init() cannot set the ${name}: a request has its own way`);
  }
  return { ...current, ...Object.fromEntries(entries) };
}
