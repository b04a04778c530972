import { type ApiRequest, RestInterface } from "restface";
import { Problem } from "./schemas.js";

/** What any call may end in: no valid login, a login that lacks the right, or no such thing. */
export interface Refusals {
  401: Problem;
  403: Problem;
  404: Problem;
}

/** The base of every interface, which declares the refusals once. */
export class RegistryResource extends RestInterface {
  protected request(): ApiRequest<Refusals> {
    return this.buildRequest().receive(Problem).asJson(401, 403, 404);
  }
}
