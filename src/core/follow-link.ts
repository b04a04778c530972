import { RestError } from "../errors/rest-error.js";
import type { HttpResponse } from "../http/http-response.js";
import { parseUrl, type UrlBuilder } from "../url/url-builder.js";
import { percentOf } from "../url/url-value.js";
import { trustedAfter } from "./origin-guard.js";
import type { Plan } from "./request-plan.js";

/** The plan again, at a link. It trusts what the call of `response` had come to trust, and nothing else. */
export function followLink(plan: Plan, link: string, response: HttpResponse | undefined): Plan {
  const { settings } = plan;
  const url = parseUrl(link, response?.unmaskedUrl ?? `${plan.url}`);
  const subject = response ? "links" : "a link leads";
  if (!url && !response) throw new RestError("usage", "a link must be an http(s) URL without a user or password");
  if (!url) throw new RestError("decode", `links to ${link}, which is not a plain http(s) URL`, { response });

  const trustedOrigins = response ? trustedAfter(response, settings.trustedOrigins) : settings.trustedOrigins;
  // A request that its author sent to a foreign origin may go on there: that origin learns nothing new.
  if (!trustedOrigins.includes(url.origin) && url.origin !== plan.url.origin) {
    const message = `${subject} to ${url.origin}: add it to trustedOrigins to follow the link`;
    throw new RestError("usage", message, { response });
  }
  const { firstUrl = plan.url } = plan;
  return { ...plan, firstUrl, url: withPlaceholders(url, settings.baseUrl), settings: { ...settings, trustedOrigins } };
}

/** Parsing has encoded the braces of a base URL such as `https://api.test/{key}`, which `apiKey` looks for. */
function withPlaceholders(url: UrlBuilder, baseUrl: string): UrlBuilder {
  const encodedBase = baseUrl.replace(/[{}]/g, percentOf);
  if (encodedBase === baseUrl || !`${url}`.startsWith(encodedBase)) return url;
  const start = url.origin.length;
  return parseUrl(`${url}`, undefined, (path) => baseUrl.slice(start) + path.slice(encodedBase.length - start)) ?? url;
}
