import type { HttpRequest } from "./http-request.js";
import type { HttpResponse } from "./http-response.js";

/** Exchanges one request for one response. It enforces the request's limits and follows no redirect. */
export interface Transport {
  send(request: HttpRequest): Promise<HttpResponse>;
}
