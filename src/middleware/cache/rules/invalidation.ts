import type { HttpRequest } from "../../../http/http-request.js";
import type { HttpResponse } from "../../../http/http-response.js";
import { parseAbsoluteUrl } from "../../../platform/url-parts.js";
import { mergeQuery } from "../../../url/query.js";
import { percentOf } from "../../../url/url-value.js";

/** The URLs whose stored responses a successful unsafe request invalidates (RFC 9111, 4.4). */
export function affectedUrls({ url, call }: HttpRequest, response: HttpResponse): Set<string> {
  const own = parseAbsoluteUrl(url);
  // A GET of a URL that the server names will carry the same API key in its query as this request does.
  const secretPairs = own?.search
    .slice(1)
    .split("&")
    .filter((pair) => call.mask(`?${pair}`) !== `?${pair}`)
    .join("&");
  const urls = new Set([url]);
  for (const name of ["location", "content-location"]) {
    const reference = response.header(name)?.replace(/[\x80-\xff]/g, percentOf);
    const target = reference ? parseAbsoluteUrl(reference, url) : undefined;
    if (!target || target.origin !== own?.origin) continue;
    const path = target.origin + target.pathname;
    urls.add(path + target.search);
    if (secretPairs) urls.add(`${path}?${mergeQuery(target.search.slice(1), secretPairs)}`);
  }
  return urls;
}
