import type { ApiRequest, RestClient, UrlBuilder } from "restface";
import { type ErrorOutcomes, RegistryResource } from "./resource.js";
import { DistTags, Receipt } from "./schemas.js";

/** A package's tags, such as `latest` and `next`. Registries answer a change with 200 or 201. */
export class DistTagsInterface extends RegistryResource {
  readonly #name: string;

  constructor(parent: RestClient, name: string) {
    super(parent);
    this.#name = name;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.template("-/package/{name}/dist-tags", { name: this.#name });
  }

  /** Every tag, with its version. */
  list(): ApiRequest<ErrorOutcomes & { 200: DistTags }> {
    return this.request().receive(DistTags).asJson(200);
  }

  /** Makes or moves a tag. A version that is not published is a 404. */
  set(tag: string, version: string): ApiRequest<ErrorOutcomes & { "2xx": Receipt }> {
    return this.change(tag).putJson(version);
  }

  /** Removes a tag, and leaves its version. */
  remove(tag: string): ApiRequest<ErrorOutcomes & { "2xx": Receipt }> {
    return this.change(tag).delete();
  }

  private change(tag: string): ApiRequest<ErrorOutcomes & { "2xx": Receipt }> {
    return this.request().path(tag).receive(Receipt).asJson("2xx");
  }
}
