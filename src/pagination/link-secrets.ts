import type { ApiRequest } from "../core/api-request.js";
import { holdsSecret, maskSecrets } from "../errors/secrets.js";
import type { HttpResponse } from "../http/http-response.js";
import { parseQuery } from "../url/query.js";
import { percentEncode } from "../url/url-value.js";
import { parametersOf, splitUrl, urlOf } from "./request-url.js";

/** Middleware has sent the request below another base URL, such as one that came with a token. */
export interface Move {
  readonly from: string;
  readonly to: string;
}

/** What tells the secrets in a link. */
export interface LinkContext<Declared> {
  readonly first: ApiRequest<Declared>;
  readonly response: HttpResponse;
  readonly move: Move | undefined;
}

const hidden = "***";

export function moveOf<Declared>(request: ApiRequest<Declared>, { request: sent }: HttpResponse): Move | undefined {
  const [planned] = splitUrl(urlOf(request));
  const [actual] = splitUrl(sent.url);
  const below = actual.slice(sent.baseUrl.length);
  const isMoved = actual.startsWith(sent.baseUrl) && !planned.startsWith(sent.baseUrl) && planned.endsWith(below);
  return isMoved ? { from: planned.slice(0, planned.length - below.length), to: sent.baseUrl } : undefined;
}

/** The link as it was before middleware got it, so that middleware can complete it again in another process. */
export function withoutSecrets<Declared>(link: string, { first, response, move }: LinkContext<Declared>): string {
  const { baseUrl, call } = response.request;
  const [address, query] = splitUrl(move && link.startsWith(move.to) ? move.from + link.slice(move.to.length) : link);
  const own = new Map(parametersOf(first));
  const pairs = query.split("&").map((pair) => {
    const [[name, value] = ["", ""]] = parseQuery(pair);
    const isNamedSecret = maskSecrets(`?${pair}`) !== `?${pair}`;
    const isMarked = call.mask(value) === hidden && (isNamedSecret || holdsSecret(value, response));
    return isMarked || (isNamedSecret && own.get(name) === value) ? `${percentEncode(name)}=${hidden}` : pair;
  });
  return withPlaceholders(address, baseUrl) + (query && `?${pairs.join("&")}`);
}

/** Takes a hidden parameter from the first request. One that it lacks came from middleware, which adds it again. */
export function withSecrets<Declared>(url: string, first: ApiRequest<Declared>): string {
  const [address, query] = splitUrl(url);
  const own = new Map(parametersOf(first));
  const pairs = query.split("&").flatMap((pair) => {
    const [[name, value] = ["", ""]] = parseQuery(pair);
    if (value !== hidden) return pair;
    const secret = own.get(name);
    return secret === undefined ? [] : `${percentEncode(name)}=${percentEncode(secret)}`;
  });
  return query ? `${address}?${pairs.join("&")}` : address;
}

/** Puts the `{key}` of a base URL back where an API key stands in the path. */
function withPlaceholders(address: string, baseUrl: string): string {
  const base = baseUrl.replace(/\/$/, "").split("/");
  const segments = address.split("/");
  const isBelow = base.every((segment, index) => segment === segments[index] || segment.includes("{"));
  return isBelow ? [...base, ...segments.slice(base.length)].join("/") : address;
}
