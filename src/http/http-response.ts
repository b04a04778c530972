import { isInstance } from "../errors/copies.js";
import { isRestError, RestError, toRestError, type ValidationFailure, withCallerStack } from "../errors/rest-error.js";
import { inspect, markCredentialHeaders } from "../errors/secrets.js";
import { reasonOf } from "../errors/thrown.js";
import { ChunkList, concat, owned, toBytes } from "../platform/bytes.js";
import { chunksOf, streamOf } from "../platform/chunks.js";
import { holding, ignore } from "../platform/functions.js";
import { isWebStream } from "../platform/kinds.js";
import { decodeText } from "../platform/text-decoding.js";
import { charsetOf, essenceOf } from "./header-values.js";
import { type ResponseHeaders, readHeader, toHeaders } from "./headers.js";
import type { HttpRequest } from "./http-request.js";
import type { SerializedBody } from "./serializer.js";
import { isSuccess } from "./status-pattern.js";
import { WholeBody } from "./whole-body.js";

/** What a response is made from. */
export interface HttpResponseInit {
  readonly status: number;
  readonly headers?: ResponseHeaders | undefined;
  readonly body?: string | Uint8Array | ReadableStream<Uint8Array> | undefined;
  /** Where it came from, if not the request's URL. */
  readonly url?: string | undefined;
}

interface State {
  readonly request: HttpRequest;
  readonly url: string;
  originalStatus: number;
  headers: ResponseHeaders;
  body: Uint8Array | ReadableStream<Uint8Array>;
  reading: Promise<Uint8Array> | undefined;
  isUtf8: boolean;
}

const state: unique symbol = Symbol.for("restface.response");

/**
 * A server's response, or one that middleware made. Printing it shows neither headers nor body.
 *
 * @example
 * new HttpResponse(request, { status: 200, body: JSON.stringify(todo) });
 */
export class HttpResponse {
  readonly status: number;
  /**
   * For decoders. It is set when the call goes on after a mismatch: pass it the `validation` error in place of throwing
   * that, and give the value as it was parsed.
   */
  declare onMismatch?: ((error: ValidationFailure, schema?: object) => void | Promise<void>) | undefined;
  /** @internal A function, unlike a `#private` field, is reached through a proxy and gives what is not proxied. */
  declare readonly [state]: () => State;

  constructor(request: HttpRequest, { status, headers = {}, body = "", url = request.url }: HttpResponseInit) {
    this.status = status;
    const own: State = {
      request,
      url,
      originalStatus: status,
      headers,
      body: isWebStream(body) ? body : toBytes(body),
      reading: undefined,
      isUtf8: typeof body === "string",
    };
    // Not enumerable, so that a test which compares two outcomes does not compare this.
    Object.defineProperty(this, state, { value: holding(own), writable: true });
  }

  /** @internal */
  static [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: it is the class that was asked, which may be a subclass
    return isInstance(value, this, HttpResponse, state);
  }

  /** True for a 2xx status. */
  get ok(): boolean {
    return isSuccess(this.status);
  }

  /** The status that the server sent, whatever middleware has made of it. */
  get originalStatus(): number {
    return this[state]().originalStatus;
  }

  /** The final URL, with credentials masked. */
  get url(): string {
    return this.request.call.mask(this.unmaskedUrl);
  }

  /** @internal What links and redirects are resolved against. */
  get unmaskedUrl(): string {
    return this[state]().url;
  }

  /** The request for this response, as it was sent. */
  get request(): HttpRequest {
    return this[state]().request;
  }

  get headers(): Headers {
    const own = this[state]();
    // Those of a polyfill are converted too.
    const headers =
      own.headers instanceof Headers && "getSetCookie" in own.headers ? own.headers : toHeaders(own.headers);
    own.headers = headers;
    return headers;
  }

  /** One header's value. Cheaper than `headers.get`. */
  header(name: string): string | undefined {
    return readHeader(this[state]().headers, name.toLowerCase());
  }

  /** The server's name for this request: `x-request-id`, `request-id`, or the header that `requestIdHeader` names. */
  get requestId(): string | undefined {
    const name = this.request.call.requestIdHeader;
    return (name ? this.header(name) : this.header("x-request-id") || this.header("request-id")) || undefined;
  }

  /** Bytes, unless the status is declared as a stream. */
  get body(): Uint8Array | ReadableStream<Uint8Array> {
    const own = this[state]();
    if (!isWebStream(own.body)) own.body = owned(own.body);
    return own.body;
  }

  /** @internal The bytes, not copied, or nothing while the body is a stream. */
  get view(): Uint8Array | undefined {
    const { body } = this[state]();
    return isWebStream(body) ? undefined : body;
  }

  /** The body as a serializer takes it, or `undefined` while it is a stream. Its text costs no copy of the bytes. */
  get wholeBody(): SerializedBody | undefined {
    const { view } = this;
    return view && new WholeBody(view, this.charset);
  }

  /** The body as a stream, whether or not it has been read in full. */
  stream(): ReadableStream<Uint8Array> {
    const { body } = this;
    return isWebStream(body) ? body : streamOf([body].values());
  }

  /** The whole body. A stream is read to its end, within `maxBodyBytes`. */
  async bytes(): Promise<Uint8Array> {
    const { body } = this;
    if (!isWebStream(body)) return body;
    const own = this[state]();
    own.reading ??= collect(this);
    own.body = await own.reading;
    return own.body;
  }

  /** The body as text, by its BOM or `charset`. Bytes that do not fit become U+FFFD. */
  async text(): Promise<string> {
    return decodeText(await this.bytes(), this.charset, false);
  }

  /** The body, read by the client's JSON serializer. */
  async json(): Promise<unknown> {
    return deserialize(this, await readWhole(this), this.request.call.json);
  }

  /** The `charset` parameter of `Content-Type`, in lower case. A body that was given as a string has none. */
  get charset(): string | undefined {
    const { isUtf8, headers } = this[state]();
    return isUtf8 ? undefined : charsetOf(readHeader(headers, "content-type"));
  }

  /** A copy with another status, other headers or another body. */
  with(changes: Partial<Omit<HttpResponseInit, "url">>): HttpResponse {
    const own = this[state]();
    const { status = this.status, headers = own.headers, body = own.body } = changes;
    const copy = new HttpResponse(own.request, { status, headers, body, url: own.url });
    copy[state]().originalStatus = own.originalStatus;
    if (body === own.body) copy[state]().isUtf8 = own.isUtf8;
    if (this.onMismatch) copy.onMismatch = this.onMismatch;
    return copy;
  }

  /** Frees the connection of a streamed body that nobody will read. Does nothing otherwise. */
  discard(): void {
    const { body } = this[state]();
    if (isWebStream(body)) body.cancel().catch(ignore);
  }

  toJSON(): { status: number; ok: boolean; url: string } {
    return { status: this.status, ok: this.ok, url: this.url };
  }

  /** @internal */
  [inspect](): object {
    return this.toJSON();
  }
}

export function tooLarge(response: HttpResponse, what = "a body"): RestError {
  const message = `answered with ${what} of more than maxBodyBytes (${response.request.maxBodyBytes})`;
  return new RestError("limit", message, { response });
}

/** `wholeBody`, once a stream has been read to its end. */
export async function readWhole(response: HttpResponse): Promise<SerializedBody> {
  return response.wholeBody ?? new WholeBody(await response.bytes(), response.charset);
}

/** Reads a body in a format. The error for one that is not in it shows its type and how it starts. */
export function deserialize<Value>(
  response: HttpResponse,
  body: SerializedBody,
  format: { readonly name: string; deserialize(body: SerializedBody): Value },
): Value {
  try {
    return format.deserialize(body);
  } catch (cause) {
    const { bytes } = body;
    const type = bytes.length ? essenceOf(response.header("content-type")) || "an unlabelled body" : "an empty body";
    const message = `answered ${response.status} with ${type} where ${format.name} was declared`;
    const start = bytes.length ? ` (${reasonOf(cause)}). It begins: ${excerpt(response, bytes)}` : "";
    throw new RestError(isRestError(cause) ? cause.code : "decode", message + start, { response, cause });
  }
}

/** How a body starts, on one line. Masking comes first, as truncating could leave half a secret. */
export function excerpt(response: HttpResponse, bytes: Uint8Array, maxLength = 120): string {
  const { request, charset } = response;
  markCredentialHeaders(request);
  const text = request.call.mask(decodeText(bytes.subarray(0, 8192), charset, false));
  return text
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim()
    .slice(0, maxLength);
}

/** The chunks of a body. A transport's stream fails with a `RestError`, so any other error is a transform's. */
export async function* chunksOfBody(response: HttpResponse): AsyncGenerator<Uint8Array, void> {
  const stream = response.stream();
  const code = stream.locked ? "usage" : "decode";
  try {
    yield* chunksOf(stream);
  } catch (error) {
    throw withCallerStack(toRestError(error, code, "has a body that cannot be read", { response }));
  }
}

async function collect(response: HttpResponse): Promise<Uint8Array> {
  const list = new ChunkList();
  let size = 0;
  for await (const chunk of chunksOfBody(response)) {
    size += chunk.length;
    if (size > response.request.maxBodyBytes) throw tooLarge(response);
    list.add(chunk);
  }
  return concat(list.chunks);
}
