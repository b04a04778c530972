import { checkOptions, having, list, positive, type Rule, record, whole } from "../errors/option-checks.js";
import { refuse } from "../errors/rest-error.js";
import type { HeaderValue } from "../http/headers.js";
import type { Middleware } from "../http/middleware.js";
import type { Serializer } from "../http/serializer.js";
import type { Transport } from "../http/transport.js";
import { json } from "../serializers/json.js";
import { defaultTransport } from "../transports/default-transport.js";
import type { QueryValue } from "../url/query.js";
import { parseUrl, type UrlBuilder } from "../url/url-builder.js";
import { chainOf, mergeMiddleware } from "./middleware-chain.js";
import { setHeaders } from "./request-headers.js";
import type { Plan } from "./request-plan.js";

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
}

/** Any of a client's settings. */
export type Overrides = { [Name in keyof RestClientConfig]?: RestClientConfig[Name] | undefined };

const rules: Readonly<Record<keyof RestClientConfig, Rule>> = {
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
    accepts: (value) => Array.isArray(value) && value.every((text) => /^[^*]*\/\/[^*/]+\/$/.test(`${parseUrl(text)}`)),
    expected: "a list of origins, such as https://example.com",
  },
};

export function checkSettings(settings: Overrides): void {
  checkOptions("a client", settings, rules);
}

/** Checks two layers of settings, and makes them one. Headers, query and middleware merge by name. */
export function mergeSettings(defaults: Overrides, overrides: Overrides): Overrides {
  checkSettings(defaults);
  checkSettings(overrides);
  const given = (record: object = {}): [string, never][] =>
    Object.entries(record).filter(([, value]) => value !== undefined) as [string, never][];
  const byName = (first?: object, second?: object): Record<string, never> =>
    Object.fromEntries([...given(first), ...given(second)]);
  const lowerCased = (headers?: object): object =>
    Object.fromEntries(given(headers).map(([name, value]) => [name.toLowerCase(), value]));
  return {
    ...byName(defaults, overrides),
    headers: byName(lowerCased(defaults.headers), lowerCased(overrides.headers)),
    query: byName(defaults.query, overrides.query),
    middleware: mergeMiddleware(mergeMiddleware([], defaults.middleware ?? []), overrides.middleware ?? []),
  };
}

/** The plan that all of a client's requests start from. */
export function rootPlan(config: Overrides): Plan {
  const { transport = defaultTransport(), trustedOrigins = [] } = config;
  const base = parseBaseUrl(config.baseUrl) ?? refuse("a client needs the setting baseUrl");
  return {
    settings: {
      baseUrl: `${base}`.replace(/\?.*/, ""),
      json: config.json ?? json(),
      idleTimeout: config.idleTimeout ?? Infinity,
      maxBodyBytes: config.maxBodyBytes ?? 2 ** 27,
      maxRedirects: config.maxRedirects ?? 20,
      trustedOrigins: [base.origin, ...trustedOrigins.map((text) => new URL(text).origin)],
      transport,
    },
    method: "GET",
    url: base.query(config.query ?? {}),
    headers: setHeaders(new Map(), config.headers ?? {}),
    payload: undefined,
    timeout: config.timeout ?? 30_000,
    chain: chainOf(config.middleware ?? [], transport),
    declarations: [],
  };
}

function parseBaseUrl(baseUrl: unknown): UrlBuilder | undefined {
  let page: string | undefined;
  // Some Deno versions throw on a look at `location`.
  try {
    page = location.href;
  } catch {}
  // A {placeholder} stays as written for apiKey(). Segments have their braces encoded, so none can pose as one.
  return parseUrl(baseUrl, page, (path) => path.replace(/%7B([\w-]+)%7D/g, "{$1}").replace(/\/+$/, "/"));
}
