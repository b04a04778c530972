import {
  callable,
  checkOptions,
  either,
  having,
  list,
  oneOf,
  positive,
  type Rule,
  record,
  whole,
} from "../errors/option-checks.js";
import { type RestError, refuse } from "../errors/rest-error.js";
import { type HeaderValue, tokenSyntax } from "../http/headers.js";
import type { Middleware } from "../http/middleware.js";
import type { Serializer } from "../http/serializer.js";
import type { Transport } from "../http/transport.js";
import { json } from "../serializers/json/json.js";
import { defaultTransport } from "../transports/fetch/fetch-transport.js";
import type { QueryValue } from "../url/query.js";
import { parseUrl, type UrlBuilder } from "../url/url-builder.js";
import { chainOf, checkRetries, mergeMiddleware } from "./middleware-chain.js";
import { setHeaders } from "./request-headers.js";
import type { OnMismatch, Plan } from "./request-plan.js";

/** A client's settings. One that is `undefined` counts as absent. */
export interface RestClientConfig {
  /** Its path and query are kept. In a browser it may be relative. */
  baseUrl: string | URL;
  /** Sent with every request to a trusted origin, such as `{ "x-api-version": 3 }`. */
  headers?: Readonly<Record<string, HeaderValue>> | undefined;
  /** Added to the base URL, such as `{ locale: "de" }`. Links and redirects do not get it. */
  query?: Readonly<Record<string, QueryValue>> | undefined;
  /** The serializer behind `asJson`, `postJson` and JSON streams, such as `json({ bigint: false })`. */
  json?: Serializer | undefined;
  /** Milliseconds for one attempt, up to the last byte, or a stream's head. 30,000 by default; `Infinity` for none. */
  timeout?: number | undefined;
  /** The longest silence inside a stream, in milliseconds. None by default. */
  idleTimeout?: number | undefined;
  /** The size of a body, or of one line or event of a stream, after decompression. 128 MiB by default. */
  maxBodyBytes?: number | undefined;
  /** 20 by default. */
  maxRedirects?: number | undefined;
  /** Outermost first, such as `[retry(), bearer(token)]`. */
  middleware?: readonly Middleware[] | undefined;
  /** By default the platform's `fetch`, or on Node the faster dispatcher behind it. `fetchTransport()` always calls `fetch`. */
  transport?: Transport | undefined;
  /** Origins other than `baseUrl`'s that may see credentials, such as `["https://uploads.example.com"]`. */
  trustedOrigins?: readonly string[] | undefined;
  /**
   * What happens when a response's value fails its schema. `"throw"`, the default, is a `validation` error. With
   * `"warn"`, or a function that gets that error, the call goes on with the value as it was parsed.
   */
  onMismatch?: OnMismatch | undefined;
  /** How often the client's `retry` repeats a call. The rest of its policy stays. */
  retries?: number | undefined;
  /** The response header with the server's name for a request. By default `x-request-id` or `request-id`. */
  requestIdHeader?: string | undefined;
  /**
   * Makes the error that a caller catches in place of a `RestError`. `undefined` keeps that. Outcomes, `tryFetch` and
   * middleware always have the original.
   *
   * @example
   * toError: (error) => (error.response?.status === 429 ? new RateLimitError(error) : error)
   */
  toError?: ((error: RestError) => Error | undefined) | undefined;
}

/** Any of a client's settings. */
export type Overrides = { [Name in keyof RestClientConfig]?: RestClientConfig[Name] | undefined };

export const settingRules: Readonly<Record<keyof RestClientConfig, Rule>> = {
  baseUrl: {
    accepts: (value) => parseBaseUrl(value) !== undefined,
    expected: "an http(s) URL without a user or password",
  },
  headers: record,
  query: record,
  json: having("deserialize", "a serializer"),
  timeout: positive,
  idleTimeout: positive,
  maxBodyBytes: positive,
  maxRedirects: whole,
  middleware: list,
  transport: having("send", "a transport"),
  trustedOrigins: {
    accepts: (value) => Array.isArray(value) && value.every(isOrigin),
    expected: "a list of origins, such as https://example.com",
  },
  onMismatch: either(oneOf("throw", "warn"), callable),
  retries: whole,
  requestIdHeader: {
    accepts: (value) => typeof value === "string" && tokenSyntax.test(value),
    expected: "a header's name",
  },
  toError: callable,
};

export function checkSettings(settings: Overrides): void {
  checkOptions("a client", settings, settingRules);
}

/** Checks two layers of settings, and makes them one. Headers, query and middleware merge by name. */
export function mergeSettings(defaults: Overrides, overrides: Overrides): Overrides {
  checkSettings(defaults);
  checkSettings(overrides);
  return {
    ...withoutUndefined(defaults),
    ...withoutUndefined(overrides),
    headers: { ...lowerCased(defaults.headers), ...lowerCased(overrides.headers) },
    query: { ...withoutUndefined(defaults.query), ...withoutUndefined(overrides.query) },
    middleware: mergeMiddleware(mergeMiddleware([], defaults.middleware ?? []), overrides.middleware ?? []),
  };
}

function withoutUndefined<Value>(fields: Readonly<Record<string, Value>> = {}): Record<string, Value> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}

function lowerCased(headers: RestClientConfig["headers"]): Record<string, HeaderValue> {
  const entries = Object.entries(withoutUndefined(headers));
  return Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase(), value]));
}

/** The plan that all of a client's requests start from. */
export function rootPlan(config: Overrides): Plan {
  const { transport = defaultTransport(), trustedOrigins = [] } = config;
  const base = parseBaseUrl(config.baseUrl) ?? refuse("a client needs the setting baseUrl");
  checkRetries(config.retries, config.middleware ?? []);
  return {
    settings: {
      baseUrl: `${base}`.replace(/\?.*/, ""),
      json: config.json ?? json(),
      maxBodyBytes: config.maxBodyBytes ?? 2 ** 27,
      maxRedirects: config.maxRedirects ?? 20,
      trustedOrigins: [base.origin, ...trustedOrigins.flatMap((text) => parseUrl(text)?.origin ?? [])],
      transport,
      retries: config.retries,
      requestIdHeader: config.requestIdHeader,
      toError: config.toError,
      warned: new Map(),
    },
    method: "GET",
    url: base.query(config.query ?? {}),
    headers: setHeaders(new Map(), config.headers ?? {}),
    payload: undefined,
    timeout: config.timeout ?? 30_000,
    idleTimeout: config.idleTimeout ?? Infinity,
    decompress: undefined,
    init: undefined,
    refusal: undefined,
    chain: chainOf(config.middleware ?? [], transport),
    declarations: [],
    onMismatch: config.onMismatch,
    retries: undefined,
    resource: undefined,
    firstUrl: undefined,
  };
}

/** A wildcard or a path would suggest a rule that there is not. */
function isOrigin(text: unknown): boolean {
  const url = parseUrl(text);
  return url !== undefined && `${url}` === `${url.origin}/` && !url.origin.includes("*");
}

function parseBaseUrl(baseUrl: unknown): UrlBuilder | undefined {
  return parseUrl(baseUrl, pageUrl(), (path) => {
    // A {placeholder} stays as written for apiKey(). Segments have their braces encoded, so none can pose as one.
    const withPlaceholders = path.replace(/%7B([\w-]+)%7D/g, "{$1}");
    return withPlaceholders.replace(/\/+$/, "/");
  });
}

function pageUrl(): string | undefined {
  try {
    return location.href;
  } catch {
    // Servers have no `location`, and some Deno versions throw on a look at it.
    return undefined;
  }
}
