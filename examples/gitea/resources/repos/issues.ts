import {
  type ApiRequest,
  nextLink,
  paginate,
  type RestInterface,
  type ResumablePages,
  type UrlBuilder,
} from "restface";
import * as z from "zod";
import { Issue, IssueChanges, NewIssue } from "../../schemas.js";
import { type Failures, GiteaResource, type PageQuery } from "../resource.js";

export interface IssuesQuery extends PageQuery {
  /** The default is `open`. */
  state?: "open" | "closed" | "all" | undefined;
}

const Issues = z.array(Issue);

export class RepoIssuesInterface extends GiteaResource {
  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("issues");
  }

  /** One page, newest first. Gitea counts pull requests as issues, so they are filtered out. */
  get(query: IssuesQuery = {}): ApiRequest<Failures & { 200: Issue[] }> {
    return this.request()
      .get()
      .query({ ...query, type: "issues" })
      .receive(Issues)
      .asJson(200);
  }

  getAll(query: IssuesQuery = {}): ResumablePages<Issue, Issue[]> {
    return paginate(this.get(query), { items: (page) => page, next: nextLink() });
  }

  post(issue: NewIssue): ApiRequest<Failures & { 201: Issue }> {
    return this.request().postJson(issue, NewIssue).receive(Issue).asJson(201);
  }
}

export class RepoIssueInterface extends GiteaResource {
  readonly #number: number;

  constructor(parent: RestInterface, number: number) {
    super(parent);
    this.#number = number;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("issues", this.#number);
  }

  get(): ApiRequest<Failures & { 200: Issue }> {
    return this.request().get().receive(Issue).asJson(200);
  }

  patch(changes: IssueChanges): ApiRequest<Failures & { 201: Issue }> {
    return this.request().patchJson(changes, IssueChanges).receive(Issue).asJson(201);
  }
}
