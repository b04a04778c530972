import {
  type ApiRequest,
  nextPage,
  paginate,
  type RestInterface,
  type ResumablePages,
  type UrlBuilder,
} from "restface";
import * as z from "zod";
import { Label, NewLabel } from "../../schemas.js";
import { type Failures, GiteaResource, type PageQuery } from "../resource.js";

const Labels = z.array(Label);

export class RepoLabelsInterface extends GiteaResource {
  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("labels");
  }

  get(query: PageQuery = {}): ApiRequest<Failures & { 200: Label[] }> {
    return this.request().get().query(query).receive(Labels).asJson(200);
  }

  getAll(query: PageQuery = {}): ResumablePages<Label, Label[]> {
    return paginate(this.get(query), { items: (page) => page, next: nextPage("page") });
  }

  post(label: NewLabel): ApiRequest<Failures & { 201: Label }> {
    return this.request().postJson(label, NewLabel).receive(Label).asJson(201);
  }
}

export class RepoLabelInterface extends GiteaResource {
  readonly #id: number;

  constructor(parent: RestInterface, id: number) {
    super(parent);
    this.#id = id;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("labels", this.#id);
  }

  delete(): ApiRequest<Failures & { 204: undefined }> {
    return this.request().delete().receiveNoContent(204);
  }
}
