import { unescape as decodeLeniently } from "node:querystring";
import { refuse } from "../../errors/rest-error.js";
import { type ResponseHeaders, readHeader } from "../../http/headers.js";
import type { DispatchOptions } from "../dispatch/dispatcher.js";
import { type Address, addressOf } from "./address.js";
import { isExempt } from "./no-proxy.js";

export interface ProxyServer extends Address {
  readonly isSocks: boolean;
  /** Either part may be empty. */
  readonly credentials: { readonly user: string; readonly password: string } | undefined;
}

const socksSchemes = new Set(["socks:", "socks5:", "socks5h:"]);

export function isProxyUrl(text: string): boolean {
  if (!URL.canParse(text)) return false;
  const { protocol, hostname } = new URL(text);
  return hostname !== "" && (protocol === "http:" || protocol === "https:" || socksSchemes.has(protocol));
}

/** The proxy that the setting names for this target, if any. */
export function proxyFor(target: Address, setting: string | URL | undefined): ProxyServer | undefined {
  const text = setting === "env" ? proxyInEnvironment(target) : setting;
  if (!text) return undefined;
  const url = new URL(`${text}`);
  const credentials = { user: decodeLeniently(url.username), password: decodeLeniently(url.password) };
  return {
    ...addressOf(url),
    isSocks: socksSchemes.has(url.protocol),
    credentials: url.username || url.password ? credentials : undefined,
  };
}

/** The value of `Proxy-Authorization`, for an HTTP proxy. */
export function authorizationFor({ credentials }: ProxyServer): string | undefined {
  return credentials && `Basic ${Buffer.from(`${credentials.user}:${credentials.password}`).toString("base64")}`;
}

function proxyInEnvironment(target: Address): string | undefined {
  const name = target.isSecure && variable("HTTPS_PROXY") ? "HTTPS_PROXY" : "HTTP_PROXY";
  const value = variable(name);
  if (!value || isExempt(target, variable("NO_PROXY"))) return undefined;
  const url = value.includes("://") ? value : `http://${value}`;
  // The value is not shown, as it may hold a password.
  return isProxyUrl(url) ? url : refuse(`${name} must be host:port, or an http, https or socks5 URL`);
}

function variable(name: string): string {
  return (process.env[name.toLowerCase()] ?? process.env[name] ?? "").trim();
}

/** A proxy that forwards plain HTTP is told the whole URL (RFC 9112, 3.2.2). */
export function forProxy(request: DispatchOptions, proxy: ProxyServer): DispatchOptions {
  const authorization = authorizationFor(proxy);
  const headers = authorization ? { ...request.headers, "proxy-authorization": authorization } : request.headers;
  return { ...request, path: new URL(request.origin).origin + request.path, headers };
}

/** tinyproxy closes after each response without saying so, and a request that followed at once would be lost. */
export function promisesKeepAlive(headers: ResponseHeaders): boolean {
  const options = `${readHeader(headers, "connection")} ${readHeader(headers, "proxy-connection")}`;
  return options.toLowerCase().includes("keep-alive");
}
