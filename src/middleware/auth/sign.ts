import { RestError, refuse } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import type { Middleware } from "../../http/middleware.js";
import { concat } from "../../platform/bytes.js";

/** What a signer adds to a request. */
interface Signature {
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** Replaces the URL, for a signature in the query. */
  readonly url?: string | undefined;
}

/**
 * Signs each attempt to a trusted origin, below all ordinary middleware. A streamed body is read into memory first,
 * up to `maxBodyBytes`, and a request without a body has an empty one.
 *
 * @example
 * sign(({ method, url, body }) => ({ headers: { "x-signature": hmac(method, url, body) } }));
 */
export function sign(
  signer: (request: Omit<HttpRequest, "body"> & { readonly body: Uint8Array }) => Signature | Promise<Signature>,
): Middleware {
  if (typeof signer !== "function") refuse("sign() needs a function");
  return {
    name: "sign",
    innermost: true,
    async handle(request, next) {
      if (!request.trusted) return next(request);
      const body = await bytesOf(request);
      const { headers, url = request.url, ...stray } = await signer({ ...request, body });
      // Sending the request unsigned would only earn a puzzling 401.
      if (Object.keys(stray).length) refuse("the signer must return { headers } or { url }");
      return next({ ...request, url, headers: { ...request.headers, ...headers }, body: request.body && body });
    },
  };
}

async function bytesOf({ body = new Uint8Array(), maxBodyBytes, signal }: HttpRequest): Promise<Uint8Array> {
  if (body instanceof Uint8Array) return body;
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body.open()) {
    signal?.throwIfAborted();
    size += chunk.length;
    if (size > maxBodyBytes) throw new RestError("limit", `a body to sign must fit in maxBodyBytes (${maxBodyBytes})`);
    chunks.push(chunk);
  }
  return concat(chunks);
}
