// Plain HTTP through a proxy that reads each request and forwards it.

import { type ResponseHeaders, readHeader } from "../../http/headers.js";
import type { DispatchOptions } from "../dispatch/dispatcher.js";
import { authorizationFor, type ProxyServer } from "./proxy.js";

/** A proxy is told the whole URL (RFC 9112, 3.2.2). */
export function forProxy(request: DispatchOptions, proxy: ProxyServer): DispatchOptions {
  const authorization = authorizationFor(proxy);
  const headers = authorization ? [...request.headers, "proxy-authorization", authorization] : request.headers;
  return { ...request, path: new URL(request.origin).origin + request.path, headers };
}

/** tinyproxy closes after each answer without saying so, and a request that followed at once would be lost. */
export function promisesKeepAlive(headers: ResponseHeaders): boolean {
  const options = `${readHeader(headers, "connection")} ${readHeader(headers, "proxy-connection")}`;
  return options.toLowerCase().includes("keep-alive");
}
