import type { UrlBuilder } from "../url/url-builder.js";
import { ApiRequest } from "./api-request.js";
import { RestClient } from "./rest-client.js";

/**
 * One resource of an API. Its methods build requests and declare what each status returns.
 *
 * @example
 * class TodosInterface extends RestInterface {
 *   protected override buildUrl(base: UrlBuilder) {
 *     return base.path("todos");
 *   }
 *   get() {
 *     return this.buildRequest().get().receive(z.array(Todo)).asJson(200);
 *   }
 * }
 */
export class RestInterface {
  readonly #parent: RestClient | RestInterface;

  constructor(parent: RestClient | RestInterface) {
    this.#parent = parent;
  }

  /** This interface's URL, given its parent's. */
  protected buildUrl(base: UrlBuilder): UrlBuilder {
    return base;
  }

  /** Starts a request to this interface's URL. Override it to add what its requests, and nested ones, share. */
  protected buildRequest(): ApiRequest {
    return this.#inherited().url((base) => this.buildUrl(base));
  }

  /** This interface's whole URL, for a body that has to name it. */
  protected ownUrl(): UrlBuilder {
    return this.buildUrl(ApiRequest.planOf(this.#inherited()).url);
  }

  #inherited(): ApiRequest {
    const parent = this.#parent;
    return parent instanceof RestInterface ? parent.buildRequest() : RestClient.rootOf(parent);
  }
}
