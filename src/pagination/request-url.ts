import type { ApiRequest } from "../core/api-request.js";
import { parseQuery } from "../url/query.js";

/** A request's URL, unmasked. */
export function urlOf<Declared>(request: ApiRequest<Declared>): string {
  let text = "";
  request.url((url) => {
    text = `${url}`;
    return url;
  });
  return text;
}

/** A URL's text before its first `?`, and after it. */
export function splitUrl(url: string): [address: string, query: string] {
  const [address = "", ...query] = url.split("?");
  return [address, query.join("?")];
}

export function parametersOf<Declared>(request: ApiRequest<Declared>): [name: string, value: string][] {
  return parseQuery(splitUrl(urlOf(request))[1]);
}
