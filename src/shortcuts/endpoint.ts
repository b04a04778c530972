import { type ApiRequest, failWhenSent } from "../core/api-request.js";
import { type AnyClient, rootOf } from "../core/rest-client.js";
import { checkOptions, having, record } from "../errors/option-checks.js";
import { isRestError, refuse } from "../errors/rest-error.js";
import type { HeaderValue } from "../http/headers.js";
import { ignore } from "../platform/functions.js";
import { isPromise } from "../platform/kinds.js";
import { entriesOf } from "../platform/records.js";
import { aSchema, type Schema, validate } from "../serializers/schema.js";
import type { QueryValue } from "../url/query.js";
import type { Flat, OptionalIfEmpty, TemplateValues } from "../url/template-values.js";
import { variablesOf } from "../url/uri-template.js";

/** Settings of {@link endpoint}. */
interface EndpointOptions<Input, HeaderField extends string> {
  /** Types and checks the input. It sees all of it, and its output is what is sent. It cannot be async. */
  readonly input?: Schema<object, Input> | undefined;
  /** The fields that become headers, with each header's name: `{ version: "x-api-version" }`. */
  readonly headers?: { readonly [Field in HeaderField]: string } | undefined;
}

/** What the schema takes or, without one, any further fields. */
type OtherFields<Input> = unknown extends Input ? { [field: string]: unknown } : Input;

/** The template's variables, the schema's fields and the header fields, as one object. */
type EndpointInput<Template extends string, Input, HeaderField extends string> = Flat<
  TemplateValues<Template> & OtherFields<Input> & { [Field in Exclude<HeaderField, keyof Input>]?: HeaderValue }
>;

const bodyMethods = ["POST", "PUT", "PATCH"];

/**
 * Declares a call in one line. Fields that the template does not use go to the query, or for POST, PUT and PATCH
 * to a JSON body.
 *
 * @example
 * const getRepo = endpoint(client, "GET repos/{owner}/{repo}", (request) => request.receive(Repo).asJson(200));
 * await getRepo({ owner: "acme", repo: "shop" }).fetch();
 */
export function endpoint<
  Route extends `${Uppercase<string>} ${string}`,
  Declared,
  Input = unknown,
  HeaderField extends string = never,
>(
  client: AnyClient,
  route: Route,
  declare: (request: ApiRequest) => ApiRequest<Declared>,
  options: EndpointOptions<Input, HeaderField> = {},
): (...input: OptionalIfEmpty<EndpointInput<Route, Input, HeaderField>>) => ApiRequest<Declared> {
  const [, method = "", template = ""] =
    /^([A-Z-]+) +(\S+)$/.exec(route) ?? refuse(`"${route}" is not a route such as "GET repos/{id}"`);
  checkOptions("endpoint()", options, {
    input: having("~standard", aSchema),
    headers: record,
  });
  const variables = variablesOf(template);
  const headerNames = new Map(Object.entries<string>(options.headers ?? {}));
  const start = rootOf(client).method(method);

  function bind(given: object, checked: object): ApiRequest {
    // A schema may have stripped the fields that it leaves to the template or the mapping.
    const all = { ...given, ...checked };
    // `headers` and `query` check each value when they are called.
    const fieldOf = (field: string): HeaderValue & QueryValue => Reflect.get(all, field);
    const headers = Object.fromEntries([...headerNames].map(([field, name]) => [name, fieldOf(field)]));
    const request = start.url((base) => base.template(template, all)).headers(headers);

    const fields = entriesOf(checked, "an endpoint's input").map(([field]) => field);
    const others = fields.filter((field) => !variables.includes(field) && !headerNames.has(field));
    const rest = Object.fromEntries(others.map((field) => [field, fieldOf(field)]));
    if (!bodyMethods.includes(method)) return request.query(rest);
    return others.length || options.input ? request.json(rest) : request;
  }

  return (...[input]) => {
    const given: object = input ?? {};
    let checked: object | Promise<object>;
    try {
      checked = validate(options.input, given, false);
    } catch (error) {
      if (isRestError(error)) return declare(failWhenSent(start, error));
      throw error;
    }
    if (!isPromise(checked)) return declare(bind(given, checked));
    Promise.resolve(checked).catch(ignore);
    return refuse(`the schema of ${route} is async, but a request is built at once`);
  };
}
