import { bearer, RestClient, type RestClientConfig, retry } from "restface";
import { toGiteaError } from "./errors.js";
import { RepoInterface } from "./resources/repos.js";

export interface GiteaConfig extends Partial<RestClientConfig> {
  /** Such as `https://gitea.example.com/api/v1`. */
  readonly baseUrl: string;
  /** An access token. Without one, only what is public can be read. */
  readonly token?: string | undefined;
}

export class GiteaClient extends RestClient {
  constructor({ token, ...config }: GiteaConfig) {
    const middleware = token === undefined ? [retry()] : [retry(), bearer(token)];
    super({ onMismatch: "warn", toError: toGiteaError, middleware }, config);
  }

  repos(owner: string, repo: string): RepoInterface {
    return new RepoInterface(this, owner, repo);
  }
}
