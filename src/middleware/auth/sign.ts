import { checkOptions, flag } from "../../errors/option-checks.js";
import { RestError, refuse } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import { readChunks } from "../../http/http-request.js";
import type { Middleware } from "../../http/middleware.js";
import { abortError } from "../../platform/abort.js";
import { ChunkList, concat } from "../../platform/bytes.js";
import { isBytes } from "../../platform/kinds.js";
import { isRecord } from "../../platform/records.js";
import { parseAbsoluteUrl } from "../../platform/url-parts.js";

/** What a signer adds to a request. */
interface Signature {
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** Replaces the URL, for a signature in the query. */
  readonly url?: string | undefined;
}

/** Settings of {@link sign}. */
interface SignOptions {
  /** False leaves a streamed body unopened, so that it still streams. */
  readonly body?: boolean | undefined;
}

type Signer<Request> = (request: Request) => Signature | Promise<Signature>;

type WholeRequest = Omit<HttpRequest, "body"> & { readonly body: Uint8Array };

/**
 * Signs each attempt to a trusted origin, below all ordinary middleware. A streamed body is read into memory first,
 * up to `maxBodyBytes`, and a request without a body has an empty one.
 *
 * @example
 * sign(({ method, url, body }) => ({ headers: { "x-signature": hmac(method, url, body) } }));
 */
export function sign(signer: Signer<WholeRequest>, options?: { readonly body?: true | undefined }): Middleware;
/**
 * With `body: false`, the signer gets the body as it is: bytes, a stream that it must not open, or `undefined`.
 *
 * @example
 * sign(({ method, url }) => ({ headers: { "x-signature": hmac(method, url) } }), { body: false });
 */
export function sign(signer: Signer<HttpRequest>, options: SignOptions): Middleware;
export function sign(signer: Signer<WholeRequest> | Signer<HttpRequest>, options: SignOptions = {}): Middleware {
  if (typeof signer !== "function") refuse("sign() needs a function");
  checkOptions("sign()", options, { body: flag });
  return {
    name: "sign",
    innermost: true,
    async handle(given, next) {
      if (!given.trusted) return next(given);
      const body = options.body === false ? given.body : await bytesOf(given);
      // The signature may cover the token, so nothing below may renew it.
      const request = { ...given, url: asSent(given.url), body, reauthorize: undefined };
      // The overloads tie the signer's kind of body to the option.
      const { headers, url = request.url } = checked(await (signer as Signer<HttpRequest>)(request));
      return next({ ...request, url, headers: { ...request.headers, ...headers }, body: given.body && body });
    },
  };
}

/** Other innermost middleware may have written a URL that the platform would respell after it was signed. */
function asSent(url: string): string {
  const { origin, pathname, search } = parseAbsoluteUrl(url) ?? refuse("the URL to sign is not plain http(s)");
  return origin + pathname + search;
}

/** Sending the request unsigned would only earn a puzzling 401. */
function checked(signature: Signature): Signature {
  const isSignature = isRecord(signature) && Object.keys(signature).every((key) => key === "headers" || key === "url");
  if (!isSignature) refuse("the signer must return { headers } or { url }");
  if (signature.headers && !isRecord(signature.headers)) refuse("the signer's headers must be a plain object");
  return signature;
}

async function bytesOf(request: HttpRequest): Promise<Uint8Array> {
  const { body = new Uint8Array(), maxBodyBytes } = request;
  if (isBytes(body)) return body;
  const list = new ChunkList();
  let size = 0;
  for await (const chunk of readChunks(body, request.signal)) {
    if (request.signal?.aborted) throw abortError(request);
    size += chunk.length;
    if (size > maxBodyBytes) {
      const message = `a body to sign must fit in maxBodyBytes (${maxBodyBytes}), unless sign() has { body: false }`;
      throw new RestError("limit", message);
    }
    // A copy, as the source may fill its buffer again.
    list.add(new Uint8Array(chunk));
  }
  return concat(list.chunks);
}
