import type { ApiRequest } from "../core/api-request.js";
import { type AnyClient, rootOf } from "../core/rest-client.js";
import { inspect } from "../errors/secrets.js";
import type { QueryValue } from "../url/query.js";
import type { UrlValue } from "../url/url-value.js";

interface Verbs {
  get(query?: Readonly<Record<string, QueryValue>>): ApiRequest;
  head(query?: Readonly<Record<string, QueryValue>>): ApiRequest;
  options(query?: Readonly<Record<string, QueryValue>>): ApiRequest;
  delete(query?: Readonly<Record<string, QueryValue>>): ApiRequest;
  post(json?: unknown): ApiRequest;
  put(json?: unknown): ApiRequest;
  patch(json?: unknown): ApiRequest;
}

/** Names that the compiler would otherwise take for a function's own. */
type FunctionMember = "name" | "length" | "call" | "apply" | "bind" | "arguments" | "caller" | "prototype";

/** A path that is still being built. Properties and calls add segments, and a verb ends it. */
export type DynamicPath<Segment extends string = string> = Verbs &
  ((...segments: [UrlValue, ...UrlValue[]]) => DynamicPath<Segment>) & {
    readonly [Name in Segment]: DynamicPath<Segment>;
  } & { readonly [Name in FunctionMember]: DynamicPath<Segment> };

/**
 * Explores an API without an SDK. A segment named like a verb, or `then`, is reached by a call: `api("delete")`.
 * Under `noUncheckedIndexedAccess`, list the names: `dynamic<"users" | "todos">(client)`.
 *
 * @example
 * await dynamic(client).users(1).todos.get({ completed: true }).receive().asJson(200).fetchValue();
 */
export function dynamic<Segment extends string = string>(client: AnyClient): DynamicPath<Segment> {
  // The proxy answers to every name, which no type of its own can say.
  return pathAt(rootOf(client)) as DynamicPath<Segment>;
}

const queryVerbs = ["get", "head", "options", "delete"];
const bodyVerbs = ["post", "put", "patch"];

function pathAt(request: ApiRequest): unknown {
  const describe = (): string => `${request}`.replace(/^GET /, "");
  // Node looks for its printer on a proxy's target.
  const target = Object.assign(() => {}, { [inspect]: describe });
  return new Proxy(target, {
    apply: (_, __, segments) => pathAt(request.path(...segments)),
    get(_, name) {
      if (name === Symbol.toPrimitive || name === "toString" || name === "toJSON") return describe;
      // With a `then`, awaiting the path would call it and wait for ever.
      if (typeof name === "symbol" || name === "then") return undefined;
      if (queryVerbs.includes(name)) return (query = {}) => request.method(name).query(query);
      if (bodyVerbs.includes(name)) {
        return (json?: unknown) => (json === undefined ? request : request.json(json)).method(name);
      }
      return pathAt(request.path(name));
    },
  });
}
