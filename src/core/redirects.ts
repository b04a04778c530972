import { RestError } from "../errors/rest-error.js";
import { type HttpRequest, isReplayable } from "../http/http-request.js";
import type { HttpResponse } from "../http/http-response.js";
import { selectRange } from "../http/status-pattern.js";
import { isWorkerd } from "../platform/runtime.js";
import { parseUrl } from "../url/url-builder.js";
import { percentOf } from "../url/url-value.js";
import { forForeignOrigin, trustedAfter } from "./origin-guard.js";
import type { Plan } from "./request-plan.js";

const redirectStatuses = [301, 302, 303, 307, 308];

/** Sends each hop through the middleware. Trust is decided here, hop by hop. */
export async function followRedirects(plan: Plan, first: HttpRequest): Promise<HttpResponse> {
  const { maxRedirects } = plan.settings;
  let { trustedOrigins } = plan.settings;
  let { origin } = plan.url;
  let request = first;
  for (let redirects = 0; ; redirects++) {
    const hop = trustedOrigins.includes(origin) ? request : forForeignOrigin(request, origin, plan.headers);
    const response = await plan.chain.send(hop);
    const location = isFollowed(plan, response.status) && response.header("location");
    if (!location) return response;

    response.discard();
    if (redirects >= maxRedirects) {
      throw new RestError("limit", `redirects more often than maxRedirects (${maxRedirects})`, { response });
    }
    // Servers write UTF-8 into this header. Only workerd decodes it; elsewhere each byte arrives as a character.
    const target = parseUrl(isWorkerd() ? location : location.replace(/[\x80-\xff]/g, percentOf), response.unmaskedUrl);
    if (!target) throw new RestError("network", "redirects to a URL that is not plain http(s)", { response });
    trustedOrigins = trustedAfter(response, trustedOrigins);
    origin = target.origin;
    request = { ...afterRedirect(request, response), url: `${target}`, route: undefined };
  }
}

/** A redirect that is declared by code, class or range is an outcome. */
function isFollowed({ declarations }: Plan, status: number): boolean {
  return redirectStatuses.includes(status) && (selectRange(declarations, status)?.pattern ?? "default") === "default";
}

/** The Fetch standard's "HTTP-redirect fetch", steps 11 and 12. */
function afterRedirect(request: HttpRequest, response: HttpResponse): HttpRequest {
  const { status } = response;
  if (status === 303 ? !/^(GET|HEAD)$/.test(request.method) : status < 303 && request.method === "POST") {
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
