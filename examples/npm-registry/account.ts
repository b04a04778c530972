import { type ApiRequest, basic, type UrlBuilder } from "restface";
import { type ErrorOutcomes, RegistryResource } from "./resource.js";
import { Identity, Login } from "./schemas.js";

/** Logging in, and who is logged in. */
export class AccountInterface extends RegistryResource {
  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("-");
  }

  /** Trades a password for a token. A registry that is open to new users makes the account if there is none. */
  logIn(name: string, password: string): ApiRequest<ErrorOutcomes & { 201: Login }> {
    return this.request()
      .url((url) => url.template("user/org.couchdb.user:{name}", { name }))
      .use(basic(name, password)) // In place of the client's token. Without it, a name that exists is a conflict.
      .putJson({ name, password })
      .receive(Login)
      .asJson(201);
  }

  /** Asks whose token the client has. */
  whoAmI(): ApiRequest<ErrorOutcomes & { 200: Identity }> {
    return this.request().path("whoami").receive(Identity).asJson(200);
  }
}
