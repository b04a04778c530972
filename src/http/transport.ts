import type { HttpRequest } from "./http-request.js";
import type { HttpResponse } from "./http-response.js";

/** Exchanges one request for one response. It enforces the request's limits and follows no redirect. */
export interface Transport {
  send(request: HttpRequest): Promise<HttpResponse>;
  /**
   * Its settings that decide which server a URL reaches, or who the client is to it: `socketPath`, `proxy`, `tls`,
   * `dispatcher` or `fetch`. `cache()` shares no response between transports that differ in these.
   */
  connection?(): object;
}
