import { type ApiRequest, RestInterface } from "restface";
import { Problem } from "./schemas.js";

/** What any call may end in: no valid login, a login that lacks the right, or no such thing. */
export interface ErrorOutcomes {
  401: Problem;
  403: Problem;
  404: Problem;
}

/** The base of every interface, which declares the errors once. */
export class RegistryResource extends RestInterface {
  protected request(): ApiRequest<ErrorOutcomes> {
    return this.buildRequest().receive(Problem).asJson(401, 403, 404);
  }
}
