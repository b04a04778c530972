// A URL does not always say which server is reached, nor the headers who the client is. Connection settings can too.
import type { HttpRequest } from "../../../http/http-request.js";
import { randomHex } from "../../../platform/encodings.js";
import { isObject } from "../../../platform/kinds.js";
import { parseAbsoluteUrl } from "../../../platform/url-parts.js";

const maxOrigins = 10_000;

/** The transport's settings, and the request's `fetch` options over them. */
export function connectionOf({ call, init }: HttpRequest): Readonly<Record<string, unknown>> {
  return { ...call.transport?.connection?.(), ...init };
}

/** The settings that every process can name alike, if there are any. `unix` is Bun's name for a socket's path. */
export function namedSettings({ socketPath, unix, proxy, tls }: Readonly<Record<string, unknown>>): object | undefined {
  const { cert, pfx, servername, path } = isObject(tls) ? tls : {};
  // The proxy of the environment is the usual way out, as it is for `fetch`.
  const settings = {
    socket: socketPath ?? unix ?? path,
    proxy: proxy === "env" ? undefined : proxy,
    cert,
    pfx,
    servername,
  };
  return Object.values(settings).some(Boolean) ? settings : undefined;
}

/**
 * Tells apart the connections that cannot be looked into, such as a dispatcher or a `fetch` of the user's. The first
 * that a store sees for an origin has no label, so processes that each use one go on sharing their entries.
 */
export class OpaqueConnections {
  readonly #ids = new WeakMap<object, string>();
  readonly #firstByOrigin = new Map<string, string>();

  /** What must be added to the request's identity, if anything. */
  labelOf(request: HttpRequest): string | undefined {
    const { fetch, dispatcher, agent, client, tls } = connectionOf(request);
    const lookup = isObject(tls) ? tls.lookup : undefined;
    const label = [fetch, dispatcher, agent, client, lookup].map((value) => this.#idOf(value)).join("");
    const origin = parseAbsoluteUrl(request.url)?.origin ?? "";
    const isFirst = !this.#firstByOrigin.has(origin) && this.#firstByOrigin.size < maxOrigins;
    if (isFirst) this.#firstByOrigin.set(origin, label);
    return label === (this.#firstByOrigin.get(origin) ?? "") ? undefined : label;
  }

  #idOf(value: unknown): string {
    if (!isObject(value) && typeof value !== "function") return "";
    const id = this.#ids.get(value) ?? randomHex(16);
    this.#ids.set(value, id);
    return id;
  }
}
