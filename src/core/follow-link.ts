import { RestError } from "../errors/rest-error.js";
import type { HttpResponse } from "../http/http-response.js";
import { parseUrl } from "../url/url-builder.js";
import { ApiRequest } from "./api-request.js";
import { trustedAfter } from "./origin-guard.js";

/** The request again, at a link from its response. It trusts what that call had come to trust, and nothing else. */
export function followLink<Declared>(
  request: ApiRequest<Declared>,
  response: HttpResponse,
  link: string,
): ApiRequest<Declared> {
  const plan = ApiRequest.planOf(request);
  const url = parseUrl(link, response.unmaskedUrl);
  if (!url) throw new RestError("decode", `links to ${link}, which is not a plain http(s) URL`, { response });
  const trustedOrigins = trustedAfter(response, plan.settings.trustedOrigins);
  // A request that its author sent to a foreign origin may go on there: that origin learns nothing new.
  if (!trustedOrigins.includes(url.origin) && url.origin !== plan.url.origin) {
    throw new RestError("usage", `links to ${url.origin}: add it to trustedOrigins to follow the link`, { response });
  }
  return new ApiRequest({ ...plan, url, settings: { ...plan.settings, trustedOrigins } });
}
