import type { ApiRequest, RestClient, UrlBuilder } from "restface";
import { DistTagsInterface } from "./dist-tags.js";
import { publication, type Release } from "./publication.js";
import { type ErrorOutcomes, RegistryResource } from "./resource.js";
import { AbbreviatedPackument, Packument, Problem, Receipt, Version } from "./schemas.js";

/** One package: its documents, its versions and its tags. */
export class PackageInterface extends RegistryResource {
  readonly #client: RestClient;
  readonly #name: string;

  constructor(client: RestClient, name: string) {
    super(client);
    this.#client = client;
    this.#name = name;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path(this.#name); // A scoped name is one segment, with its slash encoded.
  }

  /** The whole document, which can run to megabytes. */
  get(): ApiRequest<ErrorOutcomes & { 200: Packument }> {
    return this.request().receive(Packument).asJson(200);
  }

  /**
   * The whole document, or a 304 if it still has this ETag. To have that done for you, add `cache()` from
   * `restface/cache` to the client's middleware.
   */
  getIfChanged(etag: string | undefined): ApiRequest<ErrorOutcomes & { 200: Packument; 304: undefined }> {
    return this.get().header("if-none-match", etag).receiveNoContent(304);
  }

  /** Only what an installer needs. It has the same URL, and `Accept` picks it. */
  getAbbreviated(): ApiRequest<ErrorOutcomes & { 200: AbbreviatedPackument }> {
    return this.request()
      .header("accept", "application/vnd.npm.install-v1+json; q=1.0, application/json; q=0.8")
      .receive(AbbreviatedPackument)
      .asJson(200);
  }

  /** One version, by its number or by a tag. */
  version(versionOrTag: string): ApiRequest<ErrorOutcomes & { 200: Version }> {
    return this.request().path(versionOrTag).receive(Version).asJson(200);
  }

  /** Publishes a version. One that is already there is a 409. */
  publish(release: Release): ApiRequest<ErrorOutcomes & { 201: Receipt; 409: Problem }> {
    return this.request()
      .putJson(publication(this.#name, this.ownUrl(), release))
      .without("retry") // If only the response was lost, a second PUT would report a conflict with the first.
      .timeout(300_000)
      .receive(Receipt)
      .asJson(201)
      .receive(Problem)
      .asJson(409);
  }

  /** The package's tags, which live under another path. */
  distTags(): DistTagsInterface {
    return new DistTagsInterface(this.#client, this.#name);
  }
}
