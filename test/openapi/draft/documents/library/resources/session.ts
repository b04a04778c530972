import { type ApiRequest, anyBody, RestInterface, type UrlBuilder } from "restface";
import { security } from "../security.js";

/** `/session` */
export class SessionInterface extends RestInterface {
  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("session");
  }

  /** Log in */
  post(): ApiRequest<{ 200: unknown; "2xx": unknown; default: unknown }> {
    return this.buildRequest().post().use(security("login")).receiveWith(anyBody(), 200, "2xx", "default");
  }
}
