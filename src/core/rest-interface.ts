import { isInstance } from "../errors/copies.js";
import type { UrlBuilder } from "../url/url-builder.js";
import { type ApiRequest, atResource, planOf } from "./api-request.js";
import { type AnyClient, rootOf } from "./rest-client.js";

const inherited: unique symbol = Symbol.for("restface.interface");

/** An interface of any copy of the package. The compiler tells two copies' protected members apart. */
type AnyInterface = { readonly [Symbol.toStringTag]: "RestInterface" };

/**
 * One resource of an API. Its methods build requests and declare what each status returns.
 *
 * @example
 * class TodosInterface extends RestInterface {
 *   protected override buildUrl(base: UrlBuilder) {
 *     return base.path("todos");
 *   }
 *   get() {
 *     return this.buildRequest().get().receive(z.array(Todo)).asJson(200);
 *   }
 * }
 */
export class RestInterface {
  /** @internal Starts the parent's request. */
  declare readonly [inherited]: () => ApiRequest;

  constructor(parent: AnyClient | AnyInterface);
  constructor(parent: AnyClient | RestInterface) {
    // Keep the local variable. V8 puts a closure that is assigned straight to a property in the old generation,
    // where it keeps the parent alive until a full collection.
    const start = (): ApiRequest => (parent instanceof RestInterface ? parent.buildRequest() : rootOf(parent));
    this[inherited] = start;
  }

  /** @internal */
  static [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: it is the class that was asked, which may be a subclass
    return isInstance(value, this, RestInterface, inherited);
  }

  /** Vue puts no proxy before an object that names its kind, so a subclass may have `#private` fields. */
  get [Symbol.toStringTag](): "RestInterface" {
    return "RestInterface";
  }

  /** This interface's URL, given its parent's. */
  protected buildUrl(base: UrlBuilder): UrlBuilder {
    return base;
  }

  /** Starts a request to this interface's URL. Override it to add what its requests, and nested ones, share. */
  protected buildRequest(): ApiRequest {
    const request = this[inherited]();
    return atResource(request, this.constructor, this.buildUrl(planOf(request).url));
  }

  /** This interface's whole URL, for a body that has to name it. */
  protected ownUrl(): UrlBuilder {
    return this.buildUrl(planOf(this[inherited]()).url);
  }
}
