import type { ApiRequest, RestClient, UrlBuilder } from "restface";
import { saveTo } from "restface/node";
import { verified } from "./integrity.js";
import { type ErrorOutcomes, RegistryResource } from "./resource.js";
import type { Dist } from "./schemas.js";

/** A tarball on disk. */
export interface SavedFile {
  path: string;
  size: number;
}

/** One version's tarball. */
export class TarballInterface extends RegistryResource {
  readonly #dist: Dist;

  constructor(parent: RestClient, dist: Dist) {
    super(parent);
    this.#dist = dist;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.resolve(this.#dist.tarball); // It may be on another origin, which then gets no token.
  }

  /**
   * Streams the tarball to a file, which appears only if its hash is the published one. If not, the call rejects with
   * a `RestError` whose `cause` is an `IntegrityError`, and a file that was already at `path` stays as it was.
   */
  save(path: string): ApiRequest<ErrorOutcomes & { 200: SavedFile }> {
    return this.request()
      .header("accept-encoding", "identity") // It is compressed already, and a second layer would hide its size.
      .receiveWith(verified(this.#dist, saveTo({ path })), 200);
  }
}
