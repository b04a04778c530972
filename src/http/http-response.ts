import { isRestError, RestError, toRestError } from "../errors/rest-error.js";
import { inspect, markCredentialHeaders } from "../errors/secrets.js";
import { reasonOf } from "../errors/thrown.js";
import { concat, owned, toBytes } from "../platform/bytes.js";
import { chunksOf, streamOf } from "../platform/chunks.js";
import { ignore } from "../platform/ignore.js";
import { decodeText } from "../platform/text-decoding.js";
import { type ResponseHeaders, readHeader, toHeaders } from "./headers.js";
import type { HttpRequest } from "./http-request.js";
import { charsetOf, essenceOf } from "./media-type.js";
import type { SerializedBody, Serializer } from "./serializer.js";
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

/**
 * A server's answer, or one that middleware made. Printing it shows neither headers nor body.
 *
 * @example
 * new HttpResponse(request, { status: 200, body: JSON.stringify(todo) });
 */
export class HttpResponse {
  readonly status: number;
  readonly #request: HttpRequest;
  readonly #url: string;
  #originalStatus: number;
  #headers: ResponseHeaders;
  #body: Uint8Array | ReadableStream<Uint8Array>;
  #reading: Promise<Uint8Array> | undefined;
  #isUtf8: boolean;

  constructor(request: HttpRequest, { status, headers = {}, body = "", url = request.url }: HttpResponseInit) {
    this.status = this.#originalStatus = status;
    this.#request = request;
    this.#url = url;
    this.#headers = headers;
    this.#isUtf8 = typeof body === "string";
    this.#body = typeof body === "string" ? toBytes(body) : body;
  }

  /** True for a 2xx status. */
  get ok(): boolean {
    return isSuccess(this.status);
  }

  /** The status that the server sent, whatever middleware has made of it. */
  get originalStatus(): number {
    return this.#originalStatus;
  }

  /** The final URL, with credentials masked. */
  get url(): string {
    return this.#request.call.mask(this.#url);
  }

  /** @internal What links and redirects are resolved against. */
  get unmaskedUrl(): string {
    return this.#url;
  }

  /** The request that this answers, as it was sent. */
  get request(): HttpRequest {
    return this.#request;
  }

  get headers(): Headers {
    if (!(this.#headers instanceof Headers)) this.#headers = toHeaders(this.#headers);
    return this.#headers as Headers;
  }

  /** One header's value. Cheaper than `headers.get`. */
  header(name: string): string | undefined {
    return readHeader(this.#headers, name.toLowerCase());
  }

  /** Bytes, unless the status is declared as a stream. */
  get body(): Uint8Array | ReadableStream<Uint8Array> {
    if (this.view) this.#body = owned(this.view);
    return this.#body;
  }

  /** @internal The bytes, not copied, or nothing while the body is a stream. */
  get view(): Uint8Array | undefined {
    return this.#body instanceof Uint8Array ? this.#body : undefined;
  }

  /** The body as a serializer takes it, or `undefined` while it is a stream. Its text costs no copy of the bytes. */
  get wholeBody(): SerializedBody | undefined {
    const { view } = this;
    return view && new WholeBody(view, this.charset);
  }

  /** The body as a stream, whether or not it has been read in full. */
  stream(): ReadableStream<Uint8Array> {
    const { body } = this;
    return body instanceof Uint8Array ? streamOf([body].values()) : body;
  }

  /** The whole body. A stream is read to its end, within `maxBodyBytes`. */
  async bytes(): Promise<Uint8Array> {
    if (this.view) return this.body as Uint8Array;
    this.#reading ??= collect(this);
    this.#body = await this.#reading;
    return this.#body;
  }

  /** The body as text, by its BOM or `charset`. Bytes that do not fit become U+FFFD. */
  async text(): Promise<string> {
    return decodeText(await this.bytes(), this.charset, false);
  }

  /** The body, read by the client's JSON serializer. */
  async json(): Promise<unknown> {
    return deserialize(this, await this.bytes(), this.#request.call.json);
  }

  /** The `charset` parameter of `Content-Type`, in lower case. A body that was given as a string has none. */
  get charset(): string | undefined {
    return this.#isUtf8 ? undefined : charsetOf(readHeader(this.#headers, "content-type"));
  }

  /** A copy with another status, other headers or another body. */
  with({
    status = this.status,
    headers = this.#headers,
    body = this.#body,
  }: Partial<Omit<HttpResponseInit, "url">>): HttpResponse {
    const copy = new HttpResponse(this.#request, { status, headers, body, url: this.#url });
    copy.#originalStatus = this.#originalStatus;
    if (body === this.#body) copy.#isUtf8 = this.#isUtf8;
    return copy;
  }

  /** Frees the connection of a streamed body that nobody will read. Does nothing otherwise. */
  discard(): void {
    if (!(this.#body instanceof Uint8Array)) this.#body.cancel().catch(ignore);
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

/** Reads a body in a format. The error for one that is not in it shows its type and how it starts. */
export function deserialize(
  response: HttpResponse,
  bytes: Uint8Array,
  format: Pick<Serializer, "name" | "deserialize">,
): unknown {
  try {
    return format.deserialize(new WholeBody(bytes, response.charset));
  } catch (cause) {
    const type = bytes.length ? essenceOf(response.header("content-type")) || "an unlabelled body" : "an empty body";
    const message = `answered ${response.status} with ${type} where ${format.name} was declared`;
    const start = bytes.length ? ` (${reasonOf(cause)}). It begins: ${excerpt(response, bytes)}` : "";
    throw new RestError(isRestError(cause) ? cause.code : "decode", message + start, { response, cause });
  }
}

/** How a body starts, on one line. Masking comes first, as cutting could leave half a secret. */
export function excerpt(response: HttpResponse, bytes: Uint8Array): string {
  const { request, charset } = response;
  markCredentialHeaders(request);
  const text = request.call.mask(decodeText(bytes.subarray(0, 8192), charset, false));
  return text
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim()
    .slice(0, 120);
}

/** The chunks of a body. A transport's stream fails with a `RestError`, so any other error is a transform's. */
export async function* chunksOfBody(response: HttpResponse): AsyncGenerator<Uint8Array, void> {
  const stream = response.stream();
  const code = stream.locked ? "usage" : "decode";
  try {
    yield* chunksOf(stream);
  } catch (error) {
    throw toRestError(error, code, "has a body that cannot be read", { response });
  }
}

async function collect(response: HttpResponse): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunksOfBody(response)) {
    size += chunk.length;
    if (size > response.request.maxBodyBytes) throw tooLarge(response);
    chunks.push(chunk);
  }
  return concat(chunks);
}
