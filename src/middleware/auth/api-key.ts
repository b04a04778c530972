import { callable, checkOptions, either, oneOf, text } from "../../errors/option-checks.js";
import { refuse } from "../../errors/rest-error.js";
import { headerName } from "../../http/headers.js";
import type { HttpRequest } from "../../http/http-request.js";
import type { Middleware } from "../../http/middleware.js";
import { parseQuery, setQuery } from "../../url/query.js";
import { pastedKey } from "./pasted.js";
import { authError } from "./token-cache.js";

/** Settings of {@link apiKey}. */
interface ApiKeyOptions {
  readonly in: "header" | "query" | "path";
  /** The header, the parameter, or the `{placeholder}` in the path of `baseUrl`. */
  readonly name: string;
  /** The key, or a function that is asked for it at each attempt. */
  readonly value: string | (() => string | Promise<string>);
}

/**
 * Sends an API key to trusted origins, and keeps it out of messages and logs. Its name is `api-key:<name>`.
 *
 * @example
 * apiKey({ in: "path", name: "key", value }); // with baseUrl: "https://chat.example.com/bot{key}"
 */
export function apiKey(options: ApiKeyOptions): Middleware {
  const rules = { in: oneOf("header", "query", "path"), name: text, value: either(text, callable) };
  checkOptions("apiKey()", options, rules, ["in", "name", "value"]);
  const { name } = options;
  const value = typeof options.value === "string" ? usableKey(options.value) : options.value;
  const place = { header: inHeader, query: inQuery, path: inPath }[options.in];
  if (options.in === "header") headerName(name);
  return {
    name: `api-key:${name}`,
    async handle(request, next) {
      if (!request.trusted) return next(request);
      const key = typeof value === "string" ? value : await ask(request, value);
      request.call.markSecret(key);
      return next(place(request, name, key));
    },
  };
}

async function ask(request: HttpRequest, value: () => string | Promise<string>): Promise<string> {
  try {
    return usableKey(`${(await value()) || ""}`);
  } catch (cause) {
    throw authError(request, cause);
  }
}

function usableKey(given: string): string {
  return pastedKey(given) || refuse("apiKey() got an empty key");
}

function inHeader(request: HttpRequest, name: string, key: string): HttpRequest {
  return { ...request, headers: { ...request.headers, [name.toLowerCase()]: key } };
}

function inQuery(request: HttpRequest, name: string, key: string): HttpRequest {
  const [path, query] = split(request.url);
  // A link that repeats the key stays as the server wrote it.
  const [, present] = parseQuery(query).find(([other]) => other === name) ?? [];
  if (present === key) return request;
  return { ...request, url: `${path}?${setQuery(query, { [name]: key })}` };
}

function inPath(request: HttpRequest, name: string, key: string): HttpRequest {
  const placeholder = `{${name}}`;
  const [path, query] = split(request.url);
  if (!request.baseUrl.includes(placeholder)) refuse(`baseUrl has no ${placeholder} in its path`);
  if (key === "." || key === "..") refuse("the key is not a path segment");
  // Bot tokens have a colon, which is legal in a segment and which not every server decodes.
  const encoded = encodeURIComponent(key).replaceAll("%3A", ":");
  for (const segment of request.baseUrl.split("/")) {
    if (segment.includes(placeholder)) request.call.markSecret(segment.replace(placeholder, () => key));
  }
  return { ...request, url: path.replace(placeholder, () => encoded) + (query && `?${query}`) };
}

function split(url: string): [path: string, query: string] {
  const index = url.indexOf("?");
  return index < 0 ? [url, ""] : [url.slice(0, index), url.slice(index + 1)];
}
