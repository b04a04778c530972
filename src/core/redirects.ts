import { RestError } from "../errors/rest-error.js";
import { linkText } from "../http/header-values.js";
import { type HttpRequest, isReplayable } from "../http/http-request.js";
import type { HttpResponse } from "../http/http-response.js";
import { parseUrl, type UrlBuilder } from "../url/url-builder.js";
import { isFollowed } from "./declarations.js";
import { forForeignOrigin, trustedAfter } from "./origin-guard.js";
import type { Plan } from "./request-plan.js";

/** Sends each hop through the middleware. Trust is decided here, hop by hop. */
export async function followRedirects(plan: Plan, first: HttpRequest): Promise<HttpResponse> {
  const { maxRedirects } = plan.settings;
  let { trustedOrigins } = plan.settings;
  let { origin } = plan.url;
  let request = first;
  for (let redirects = 0; ; redirects++) {
    const hop = trustedOrigins.includes(origin) ? request : forForeignOrigin(request, origin, plan.headers);
    const response = await plan.chain.send(hop);
    const location = isFollowed(plan.declarations, request.method, response.status) && response.header("location");
    if (!location) return response;

    response.discard();
    if (redirects >= maxRedirects) {
      throw new RestError("limit", `redirects more often than maxRedirects (${maxRedirects})`, { response });
    }
    const target = targetOf(location, response);
    trustedOrigins = trustedAfter(response, trustedOrigins);
    origin = target.origin;
    request = { ...afterRedirect(request, response), url: `${target}`, route: undefined };
  }
}

/** A server and its proxy may each write the header. The two then arrive joined by a comma and a space. */
function targetOf(location: string, response: HttpResponse): UrlBuilder {
  const [first = ""] = location.split(", ");
  const isRepeated = location.split(", ").every((piece) => piece === first);
  const links = isRepeated ? [first] : location.split(/, (?=\/|https?:)/i);
  const [target, ...others] = links.map((link) => parseUrl(linkText(link), response.unmaskedUrl));
  if (!target) throw new RestError("network", "redirects to a URL that is not plain http(s)", { response });
  if (others.some((other) => `${other}` !== `${target}`)) {
    throw new RestError("network", "redirects to several places at once", { response });
  }
  return target;
}

/** The Fetch standard's "HTTP-redirect fetch", steps 11 and 12. */
function afterRedirect(request: HttpRequest, response: HttpResponse): HttpRequest {
  const { status } = response;
  if (turnsIntoGet(request.method, status)) {
    const headers = Object.entries(request.headers).filter(([name]) => !name.startsWith("content-"));
    return { ...request, method: "GET", body: undefined, headers: Object.fromEntries(headers) };
  }
  if (isReplayable(request)) return request;
  throw new RestError(
    "usage",
    `answered ${status}, but its stream can be sent only once: pass a function that opens one`,
    { response },
  );
}

function turnsIntoGet(method: string, status: number): boolean {
  if (status === 303) return method !== "GET" && method !== "HEAD";
  return status === 302 && method === "POST";
}
