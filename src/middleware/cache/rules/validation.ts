import type { HttpRequest } from "../../../http/http-request.js";
import type { HttpResponse } from "../../../http/http-response.js";
import type { Next } from "../../../http/middleware.js";
import { isBytes } from "../../../platform/kinds.js";
import { isWorthStoring, requestDirectivesOf } from "./freshness.js";
import type { RequestMatching } from "./request-matching.js";
import {
  conditionsOf,
  headersToStore,
  isValidatedBy,
  maxEntryBytes,
  refreshedHeaders,
  replay,
  type Variant,
} from "./variant.js";

export interface Fetched {
  readonly response: HttpResponse;
  /** The response, if it may be stored. */
  readonly variant?: Variant | undefined;
}

/** Sends a GET, on the condition that `stored` has changed. A 304 comes back as the stored response. */
export async function fetchOrValidate(
  request: HttpRequest,
  next: Next,
  matching: RequestMatching,
  stored?: Variant,
): Promise<Fetched> {
  const conditions = stored && conditionsOf(stored);
  const sentAt = Date.now();
  const response = await next(conditions ? { ...request, headers: { ...request.headers, ...conditions } } : request);
  // A browser may have followed a redirect, which need not lead to the same place again.
  const isDirect = response.url === request.call.mask(response.request.url);
  // Middleware below may have added credentials that the key knows nothing of.
  const isAsKeyed = isDirect && matching.identityOf(response.request) === matching.identityOf(request);
  const mayStore = (variant: Variant): boolean => isAsKeyed && isWorthStoring(variant, requestDirectivesOf(request));

  if (conditions && response.status === 304) {
    response.discard();
    if (!isDirect || !isValidatedBy(stored, response)) return fetchOrValidate(request, next, matching);
    const headers = refreshedHeaders(stored, response);
    const variant = { ...stored, sentAt, headers, selectedBy: matching.selection(request, headers) };
    return {
      response: replay(variant, response.request, response.headers.getSetCookie()),
      variant: mayStore(variant) ? variant : undefined,
    };
  }

  const { status, body } = response;
  if (!isBytes(body) || body.length > maxEntryBytes) return { response };
  const headers = headersToStore(response);
  const variant = { sentAt, status, headers, selectedBy: matching.selection(request, headers), body };
  // A copy, as the caller may write to the bytes that it gets.
  return { response, variant: mayStore(variant) ? { ...variant, body: new Uint8Array(body) } : undefined };
}
