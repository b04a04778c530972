import { isInstance } from "../errors/copies.js";
import { refuse } from "../errors/rest-error.js";
import { holding } from "../platform/functions.js";
import type { UrlValue } from "../url/url-value.js";
import { ApiRequest } from "./api-request.js";
import { mergeSettings, type Overrides, type RestClientConfig, rootPlan } from "./client-config.js";

const root: unique symbol = Symbol.for("restface.client");

/** A client of any copy of the package. The compiler cannot relate the generic methods of two copies. */
export type AnyClient = { readonly [Symbol.toStringTag]: "RestClient" };

/**
 * The root of an SDK: it holds the settings and hands out interfaces. It keeps no state between calls.
 *
 * @example
 * class ShopClient extends RestClient {
 *   constructor(config?: Partial<RestClientConfig>) {
 *     super({ baseUrl: "https://shop.example.com/v1" }, config);
 *   }
 * }
 */
export class RestClient {
  /** @internal */
  declare readonly [root]: () => ApiRequest;

  /** Overrides replace defaults, but headers, query and middleware merge by name. A bad setting throws at once. */
  constructor(defaults: RestClientConfig, overrides?: Overrides);
  /** For an SDK that has no default base URL. */
  constructor(defaults: Overrides, overrides: RestClientConfig);
  constructor(defaults: Overrides, overrides: Overrides = {}) {
    const request = new ApiRequest(rootPlan(mergeSettings(defaults, overrides)));
    Object.defineProperty(this, root, { value: holding(request), writable: true });
  }

  /** @internal */
  static [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: it is the class that was asked, which may be a subclass
    return isInstance(value, this, RestClient, root);
  }

  /** Vue puts no proxy before an object that names its kind, so a subclass may have `#private` fields. */
  get [Symbol.toStringTag](): "RestClient" {
    return "RestClient";
  }

  /** Starts an ad-hoc request below the base URL. Each argument is one path segment. */
  request(...segments: UrlValue[]): ApiRequest {
    return rootOf(this).path(...segments);
  }
}

/** @internal The request that all of a client's start from. Not `request()`, which a subclass may have taken for a resource. */
export function rootOf(client: AnyClient): ApiRequest {
  return client instanceof RestClient ? client[root]() : refuse("a RestClient is needed here");
}
