import type { ApiRequest } from "../core/api-request.js";
import { asRedirectedGet } from "../core/repeating.js";
import { anything, checkOptions, oneOf, record, text } from "../errors/option-checks.js";
import { refuse } from "../errors/rest-error.js";
import { holdsSecret, markCredentialHeaders } from "../errors/secrets.js";
import { toBytes } from "../platform/bytes.js";
import { decodeText } from "../platform/text-decoding.js";
import { json } from "../serializers/json/json.js";
import type { QueryValue } from "../url/query.js";
import { type LinkContext, withoutSecrets, withSecrets } from "./link-secrets.js";
import { parametersOf, urlOf } from "./request-url.js";

/**
 * Where a page is, as plain JSON that can be stored. Each field is a change to the first request, so it holds none of
 * that request's credentials. Treat it as opaque.
 */
export interface PageStep {
  /** The format's version. */
  readonly version?: number;
  /** The last link. A secret parameter has the value `***`. */
  readonly url?: string;
  /** Set once a redirect has turned the first request into a GET. */
  readonly method?: "GET";
  /** The parameters that have been set since. */
  readonly query?: Readonly<Record<string, QueryValue>>;
  readonly json?: unknown;
  /** In place of `json`, for a body with an integer that `JSON.parse` would round. */
  readonly jsonText?: string;
}

/** How far a loop has come from its first request. */
export interface Position<Declared> {
  readonly request: ApiRequest<Declared>;
  /** The last link that was followed. */
  readonly link?: string | undefined;
  readonly method?: "GET" | undefined;
  /** The names of the parameters that have been set since. */
  readonly names: readonly string[];
  readonly body?: { readonly json: unknown } | undefined;
}

const version = 1;

export function saveStep<Declared>(position: Position<Declared>, context: LinkContext<Declared>): PageStep {
  const { request, link, method, names, body } = position;
  markCredentialHeaders(context.response.request);
  const step = {
    version,
    ...(method && { method }),
    ...(link !== undefined && { url: withoutSecrets(link, context) }),
    ...(names.length > 0 && { query: valuesOf(names, parametersOf(request)) }),
    ...(body && savedBody(body.json)),
  };
  // Names are set apart from their values, as a cursor may well be called `token`.
  const values = JSON.stringify(step).replace(/[?&]/g, " ");
  if (holdsSecret(values, context.response)) refuse("the way to the next page holds a secret, so it cannot be saved");
  return step;
}

export function restoreStep<Declared>(first: ApiRequest<Declared>, step: PageStep): Position<Declared> {
  checkOptions("a saved step", step, {
    version: { accepts: (value) => value === version, expected: `${version}: a later release has saved it` },
    method: oneOf("GET"),
    url: text,
    query: record,
    json: anything,
    jsonText: text,
  });
  const { url, method, query = {}, jsonText } = step;
  const value = jsonText === undefined ? step.json : parseExactly(jsonText);
  const linked = url === undefined ? first : first.follow(withSecrets(url, first));
  const request = (method ? asRedirectedGet(linked) : linked).query(query);
  return {
    request: value === undefined ? request : request.json(value),
    link: url === undefined ? undefined : urlOf(linked),
    method,
    names: Object.keys(query),
    body: value === undefined ? undefined : { json: value },
  };
}

/** The parameters as text, as they are sent. `null` removes one that has gone. */
function valuesOf(names: readonly string[], parameters: [string, string][]): Record<string, QueryValue> {
  const values = new Map<string, string[]>(names.map((name) => [name, []]));
  for (const [name, value] of parameters) values.get(name)?.push(value);
  return Object.fromEntries([...values].map(([name, list]) => [name, list.length > 1 ? list : (list[0] ?? null)]));
}

function savedBody(value: unknown): Pick<PageStep, "json" | "jsonText"> {
  const jsonText = decodeText(toBytes(json().serialize(value)));
  return /\d{16}/.test(jsonText) ? { jsonText } : { json: JSON.parse(jsonText) };
}

function parseExactly(jsonText: string): unknown {
  return json().deserialize({ bytes: toBytes(jsonText), charset: undefined, text: () => jsonText });
}
