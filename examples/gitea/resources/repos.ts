import { type RestClient, RestInterface, type UrlBuilder } from "restface";
import { RepoHookInterface, RepoHooksInterface } from "./repos/hooks.js";
import { RepoIssueInterface, RepoIssuesInterface } from "./repos/issues.js";
import { RepoLabelInterface, RepoLabelsInterface } from "./repos/labels.js";

export class RepoInterface extends RestInterface {
  readonly #owner: string;
  readonly #repo: string;

  constructor(parent: RestClient, owner: string, repo: string) {
    super(parent);
    this.#owner = owner;
    this.#repo = repo;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("repos", this.#owner, this.#repo);
  }

  hooks(): RepoHooksInterface;
  hooks(id: number): RepoHookInterface;
  hooks(...path: [] | [number]): RestInterface {
    if (path.length === 1) return new RepoHookInterface(this, ...path);
    return new RepoHooksInterface(this);
  }

  issues(): RepoIssuesInterface;
  issues(number: number): RepoIssueInterface;
  issues(...path: [] | [number]): RestInterface {
    if (path.length === 1) return new RepoIssueInterface(this, ...path);
    return new RepoIssuesInterface(this);
  }

  labels(): RepoLabelsInterface;
  labels(id: number): RepoLabelInterface;
  labels(...path: [] | [number]): RestInterface {
    if (path.length === 1) return new RepoLabelInterface(this, ...path);
    return new RepoLabelsInterface(this);
  }
}
