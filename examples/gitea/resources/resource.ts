import { type ApiRequest, RestInterface } from "restface";
import { Problem } from "../schemas.js";

/** What any call may end in. The value is a string where the body is not Gitea's, such as a proxy's page. */
export interface Failures {
  404: Problem | string;
  422: Problem | string;
  default: Problem | string;
}

export interface PageQuery {
  /** From 1. */
  page?: number | undefined;
  /** The size of a page. The server has a maximum, which is 50 by default. */
  limit?: number | undefined;
}

/** The base of every interface, which declares the failures once. */
export class GiteaResource extends RestInterface {
  protected request(): ApiRequest<Failures> {
    return this.buildRequest().receive(Problem).orText().asJson(404, 422, "default");
  }
}
