import type { ApiRequest, RestInterface, UrlBuilder } from "restface";
import { Hook } from "../../schemas.js";
import { type Failures, GiteaResource } from "../resource.js";

export class RepoHooksInterface extends GiteaResource {
  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("hooks");
  }

  /** Has Gitea send the events of issues to a URL. `issueWebhook(secret)` reads them there. */
  post({ url, secret }: { url: string; secret: string }): ApiRequest<Failures & { 201: Hook }> {
    const hook = { type: "gitea", active: true, events: ["issues"], config: { url, secret, content_type: "json" } };
    return this.request().postJson(hook).receive(Hook).asJson(201);
  }
}

export class RepoHookInterface extends GiteaResource {
  readonly #id: number;

  constructor(parent: RestInterface, id: number) {
    super(parent);
    this.#id = id;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("hooks", this.#id);
  }

  delete(): ApiRequest<Failures & { 204: undefined }> {
    return this.request().delete().receiveNoContent(204);
  }
}
