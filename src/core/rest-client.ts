import type { UrlValue } from "../url/url-value.js";
import { ApiRequest } from "./api-request.js";
import { mergeSettings, type Overrides, type RestClientConfig, rootPlan } from "./client-config.js";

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
  readonly #root: ApiRequest;

  /** Overrides replace defaults, but headers, query and middleware merge by name. A bad setting throws at once. */
  constructor(defaults: RestClientConfig, overrides?: Overrides);
  /** For an SDK that has no default base URL. */
  constructor(defaults: Overrides, overrides: RestClientConfig);
  constructor(defaults: Overrides, overrides: Overrides = {}) {
    this.#root = new ApiRequest(rootPlan(mergeSettings(defaults, overrides)));
  }

  /** Starts an ad-hoc request below the base URL. Each argument is one path segment. */
  request(...segments: UrlValue[]): ApiRequest {
    return this.#root.path(...segments);
  }

  /** @internal Not `request()`, which a subclass may have taken for a resource of that name. */
  static rootOf(client: RestClient): ApiRequest {
    return client.#root;
  }
}
