import { headersDecoder } from "../decoders/headers-decoder.js";
import { bytesDecoder, noContentDecoder, streamDecoder, textDecoder } from "../decoders/raw-decoders.js";
import { type RestError, refuse } from "../errors/rest-error.js";
import { inspect, maskSecrets } from "../errors/secrets.js";
import type { Decoder } from "../http/decoder.js";
import { type HeaderValue, tokenSyntax } from "../http/headers.js";
import type { HttpResponse } from "../http/http-response.js";
import type { Middleware } from "../http/middleware.js";
import type { Serializer } from "../http/serializer.js";
import { multipartPayload, type Parts } from "../payloads/multipart.js";
import { bytesPayload, checkedPayload, formPayload, textPayload } from "../payloads/payload.js";
import { type StreamSource, streamPayload } from "../payloads/stream-payload.js";
import { holding } from "../platform/functions.js";
import { hasMethod } from "../platform/kinds.js";
import { listOf, type RecordOf } from "../platform/records.js";
import type { Schema } from "../serializers/schema.js";
import type { QueryOptions, QueryValue } from "../url/query.js";
import { isUrlBuilder, type UrlBuilder } from "../url/url-builder.js";
import type { UrlValue } from "../url/url-value.js";
import { checkSettings } from "./client-config.js";
import {
  type Declare,
  declare,
  type OrNoContent,
  type StatusArguments,
  type StatusList,
  type StatusOf,
  type Undeclared,
} from "./declarations.js";
import { fingerprintOf } from "./fingerprint.js";
import { followLink } from "./follow-link.js";
import { chainOf, mergeMiddleware } from "./middleware-chain.js";
import { isStatusErrorOf, type OkValue, type Outcome, okValue, type StatusError, typed } from "./outcome.js";
import { type Receiver, receiver } from "./receiver.js";
import { setHeaders } from "./request-headers.js";
import { type AnyFetchInit, mergeInit, type OnMismatch, type Plan, planWith } from "./request-plan.js";
import { type SendOptions, sendAndDecode, sendUndecoded, trySend } from "./send.js";
import { replaceError } from "./to-error.js";

const planKey: unique symbol = Symbol.for("restface.plan");

/** TanStack Query's filters compare own keys, not JSON. With none, a filter for one request would match them all. */
const lazyFingerprint = {
  enumerable: true,
  get(this: ApiRequest): string {
    return fingerprintOf(planOf(this));
  },
};

/**
 * An immutable request, with what each status returns: `ApiRequest<{ 200: Todo; 404: undefined }>`.
 * Building one does no I/O, and it can be sent any number of times.
 */
export class ApiRequest<in out Declared = Record<never, never>> {
  /** @internal A function, unlike a `#private` field, is reached through a proxy, and by another copy of the package. */
  declare readonly [planKey]: () => Plan;

  /** Only a type: what the functions of another copy of the package infer the declarations from. */
  declare readonly "~declared"?: Declared;

  /** @internal */
  constructor(plan: Plan) {
    this[planKey] = holding(plan);
    Object.defineProperty(this, "fingerprint", lazyFingerprint);
  }

  /** Uses GET, as a new request does. */
  get(): ApiRequest<Declared> {
    return changed(this, "method", "GET");
  }

  /** Uses HEAD. */
  head(): ApiRequest<Declared> {
    return changed(this, "method", "HEAD");
  }

  /** Uses OPTIONS. */
  options(): ApiRequest<Declared> {
    return changed(this, "method", "OPTIONS");
  }

  /** Uses DELETE, which may have a body. */
  delete(): ApiRequest<Declared> {
    return changed(this, "method", "DELETE");
  }

  /** Uses POST. */
  post(): ApiRequest<Declared> {
    return changed(this, "method", "POST");
  }

  /** Uses PUT. */
  put(): ApiRequest<Declared> {
    return changed(this, "method", "PUT");
  }

  /** Uses PATCH. */
  patch(): ApiRequest<Declared> {
    return changed(this, "method", "PATCH");
  }

  /** Uses any other verb, such as `PROPFIND`. It is sent in upper case. */
  method(name: string): ApiRequest<Declared> {
    if (!name || !tokenSyntax.test(name)) refuse(`"${name}" is not a method`);
    return changed(this, "method", name.toUpperCase());
  }

  /** Short for `post().json(value, schema)`. */
  postJson<Input>(value: NoInfer<Input>, schema?: Schema<unknown, Input>): ApiRequest<Declared> {
    return this.post().json(value, schema);
  }

  /** Short for `put().json(value, schema)`. */
  putJson<Input>(value: NoInfer<Input>, schema?: Schema<unknown, Input>): ApiRequest<Declared> {
    return this.put().json(value, schema);
  }

  /** Short for `patch().json(value, schema)`. */
  patchJson<Input>(value: NoInfer<Input>, schema?: Schema<unknown, Input>): ApiRequest<Declared> {
    return this.patch().json(value, schema);
  }

  /** Sends JSON. A schema checks the value first, and its output is what is sent. */
  json<Input>(value: NoInfer<Input>, schema?: Schema<unknown, Input>): ApiRequest<Declared> {
    return this.body(planOf(this).settings.json, value, schema);
  }

  /** Sends the value in a serializer's format. Given several, a 415 falls back to the next. */
  body<Input>(
    serializer: Serializer | readonly Serializer[],
    value: NoInfer<Input>,
    schema?: Schema<unknown, Input>,
  ): ApiRequest<Declared> {
    return changed(this, "payload", checkedPayload(listOf(serializer), value, schema));
  }

  /** Sends text as UTF-8, by default as `text/plain`. */
  text(value: string, type?: string): ApiRequest<Declared> {
    return changed(this, "payload", textPayload(value, type));
  }

  /** Sends bytes, by default as `application/octet-stream`. They are not copied. */
  bytes(value: ArrayBuffer | ArrayBufferView, type?: string): ApiRequest<Declared> {
    return changed(this, "payload", bytesPayload(value, type));
  }

  /** Sends a URL-encoded form, from a record or `URLSearchParams`. Values follow the rules of `query`. */
  form<Fields extends RecordOf<Fields, QueryValue>>(fields: Fields, options?: QueryOptions): ApiRequest<Declared> {
    return changed(this, "payload", formPayload(fields, options));
  }

  /** Sends `multipart/form-data`, from a record or a `FormData`. A list repeats its name, and files are streamed. */
  multipart<Fields extends RecordOf<Fields, Parts>>(parts: Fields | FormData): ApiRequest<Declared> {
    return changed(this, "payload", multipartPayload(parts, planOf(this).settings.json));
  }

  /** Streams the body. A `Blob`, or a function that opens a stream, can be sent again. `size` sets `Content-Length`. */
  stream(source: StreamSource, type?: string, size?: number): ApiRequest<Declared> {
    return changed(this, "payload", streamPayload(source, type, size));
  }

  /** Changes the URL: `url((url) => url.resolve(link))`. */
  url(change: (url: UrlBuilder) => UrlBuilder): ApiRequest<Declared> {
    return changed(this, "url", checkedUrl(change(planOf(this).url)));
  }

  /**
   * The same request at a link, such as that to a next page. The link counts from the response that it came in, if that
   * is given. Unlike `resolve`, it throws for an origin that is not trusted.
   */
  follow(link: string, response?: HttpResponse): ApiRequest<Declared> {
    return new ApiRequest(followLink(planOf(this), link, response));
  }

  /** Appends each argument to the URL as exactly one encoded segment. */
  path(...segments: UrlValue[]): ApiRequest<Declared> {
    return changed(this, "url", planOf(this).url.path(...segments));
  }

  /** Sets query parameters by name. `undefined` changes nothing, `null` removes, and a list repeats its name. */
  query<Values extends RecordOf<Values, QueryValue>>(values: Values, options?: QueryOptions): ApiRequest<Declared> {
    return this.url((url) => url.query(values, options));
  }

  /** Sets a header. It reaches trusted origins, and the origin that the request has now. */
  header(name: string, value: HeaderValue): ApiRequest<Declared> {
    return this.headers({ [name]: value });
  }

  /** Sets several headers, as `header` does. */
  headers<Values extends RecordOf<Values, HeaderValue>>(values: Values | Headers): ApiRequest<Declared> {
    return changed(this, "headers", setHeaders(planOf(this).headers, values, planOf(this).url.origin));
  }

  /** Replaces the client's `timeout`. */
  timeout(milliseconds: number): ApiRequest<Declared> {
    checkSettings({ timeout: milliseconds ?? 0 });
    return changed(this, "timeout", milliseconds);
  }

  /** Replaces the client's `idleTimeout`. */
  idleTimeout(milliseconds: number): ApiRequest<Declared> {
    checkSettings({ idleTimeout: milliseconds ?? 0 });
    return changed(this, "idleTimeout", milliseconds);
  }

  /** Changes how often the client's `retry` repeats this request. The rest of its policy stays. */
  retries(count: number): ApiRequest<Declared> {
    checkSettings({ retries: count ?? -1 });
    return changed(this, "retries", count);
  }

  /** Replaces the client's `onMismatch`: `"throw"`, `"warn"`, or a function that gets the `validation` error. */
  onMismatch(handling: OnMismatch): ApiRequest<Declared> {
    checkSettings({ onMismatch: handling ?? null });
    return changed(this, "onMismatch", handling);
  }

  /** `false` asks for the body's bytes as they were sent, whatever its `Content-Encoding`. */
  decompress(enabled: boolean): ApiRequest<Declared> {
    if (typeof enabled !== "boolean") refuse("decompress() needs true or false");
    return changed(this, "decompress", enabled);
  }

  /** Sets options of `fetch`, over those of the transport: `init({ cache: "no-store" })`. */
  init(options: AnyFetchInit): ApiRequest<Declared> {
    return changed(this, "init", mergeInit(planOf(this).init, options));
  }

  /** Adds middleware inside what is there. A name that is already present is replaced in place. */
  use(...middleware: Middleware[]): ApiRequest<Declared> {
    return withMiddleware(this, mergeMiddleware(planOf(this).chain.middleware, middleware));
  }

  /** Removes the middleware of this name, if there is one. */
  without(name: string): ApiRequest<Declared> {
    return withMiddleware(
      this,
      planOf(this).chain.middleware.filter((other) => other.name !== name),
    );
  }

  /** Declares a value: checked by `receive(schema)`, or taken on trust by `receive<Todo>()`. */
  receive<Value = unknown>(schema?: Schema<Value>): Receiver<Declared, Value> {
    const expected = { json: planOf(this).settings.json, body: schema };
    return receiver((decoder, statuses) => declaring(this, decoder, statuses), expected);
  }

  /** Declares the checked headers alone, by lower-case name: for HEAD, or a 201 with `Location`. */
  receiveHeaders<Fields, const Statuses extends StatusArguments>(
    schema: Schema<Fields>,
    ...forStatusCodes: Statuses & Undeclared<Statuses, keyof Declared>
  ): ApiRequest<Declare<Declared, StatusOf<Statuses>, Fields>> {
    return declaring(this, headersDecoder(schema), forStatusCodes);
  }

  /** Declares that the body of these statuses, by default 204, is of no interest. */
  receiveNoContent<const Statuses extends StatusArguments | readonly [] = readonly []>(
    ...forStatusCodes: Statuses & Undeclared<OrNoContent<Statuses>, keyof Declared>
  ): ApiRequest<Declare<Declared, StatusOf<OrNoContent<Statuses>>, undefined>> {
    return declaring(this, noContentDecoder, forStatusCodes.length ? forStatusCodes : [204]);
  }

  /** Declares text, decoded by its BOM or `charset`. */
  receiveText<const Statuses extends StatusArguments>(
    ...forStatusCodes: Statuses & Undeclared<Statuses, keyof Declared>
  ): ApiRequest<Declare<Declared, StatusOf<Statuses>, string>> {
    return declaring(this, textDecoder, forStatusCodes);
  }

  /** Declares bytes, read in full. */
  receiveBytes<const Statuses extends StatusArguments>(
    ...forStatusCodes: Statuses & Undeclared<Statuses, keyof Declared>
  ): ApiRequest<Declare<Declared, StatusOf<Statuses>, Uint8Array>> {
    return declaring(this, bytesDecoder, forStatusCodes);
  }

  /** Declares a stream. Read it to its end or cancel it: until then it holds its connection. */
  receiveStream<const Statuses extends StatusArguments>(
    ...forStatusCodes: Statuses & Undeclared<Statuses, keyof Declared>
  ): ApiRequest<Declare<Declared, StatusOf<Statuses>, ReadableStream<Uint8Array>>> {
    return declaring(this, streamDecoder, forStatusCodes);
  }

  /** Declares whatever a decoder makes, such as `jsonLines(Row)` or `events()`. */
  receiveWith<Value, const Statuses extends StatusArguments>(
    decoder: Decoder<Value>,
    ...forStatusCodes: Statuses & Undeclared<Statuses, keyof Declared>
  ): ApiRequest<Declare<Declared, StatusOf<Statuses>, Value>> {
    return declaring(this, decoder, forStatusCodes);
  }

  /** Sends, and resolves to the response and its outcome. No status rejects. */
  async fetch(options?: SendOptions): Promise<[response: HttpResponse, outcome: Outcome<Declared>]> {
    const outcome = await sendAndDecode(planOf(this), options);
    return [outcome.response, typed<Declared>(outcome)];
  }

  /** Sends, and resolves to the outcome. */
  async fetchResource(options?: SendOptions): Promise<Outcome<Declared>> {
    return typed<Declared>(await sendAndDecode(planOf(this), options));
  }

  /** Sends, and resolves to the response. Nothing is decoded until `deserializeResource()` is called. */
  fetchResponse(options?: SendOptions): Promise<HttpResponse & { deserializeResource(): Promise<Outcome<Declared>> }> {
    return sendUndecoded<Declared>(planOf(this), options);
  }

  /** Sends, and resolves to the value of an `ok` outcome. Any other rejects with the code `status`. */
  async fetchValue(options?: SendOptions): Promise<OkValue<Declared>> {
    const outcome = await sendAndDecode(planOf(this), options);
    try {
      return okValue<Declared>(outcome);
    } catch (error) {
      throw replaceError(planOf(this), error);
    }
  }

  /** Sends, and makes a failure one more outcome, `"failed"`, whose value is the error. */
  async tryFetch(options?: SendOptions): Promise<Outcome<Declared & { failed: RestError }>> {
    return typed<Declared & { failed: RestError }>(await trySend(planOf(this), options));
  }

  /**
   * Whether a caught error is a `status` error of this request, or of one with the same method and path. Its `outcome`
   * is then typed by the declarations.
   *
   * @example
   * if (request.isStatusError(error) && error.outcome.status === 422) console.log(error.outcome.value.field);
   */
  isStatusError(error: unknown): error is StatusError<Declared> {
    return isStatusErrorOf(planOf(this), error);
  }

  /** The method and URL, with credentials masked. */
  toString(): string {
    return `${planOf(this).method} ${maskSecrets(`${planOf(this).url}`)}`;
  }

  /** Equal for equal requests only, and without secrets, so that a request can be a query key. */
  toJSON(): { method: string; url: string; fingerprint: string } {
    const plan = planOf(this);
    return { method: plan.method, url: maskSecrets(`${plan.url}`), fingerprint: fingerprintOf(plan) };
  }

  /** @internal */
  [inspect](): string {
    return `ApiRequest(${this})`;
  }
}

/** A request of any copy of the package. The compiler cannot relate the generic methods of two copies. */
export type AnyRequest<Declared> = { readonly "~declared"?: Declared; readonly fetchResponse: unknown };

/** @internal */
export function planOf<Declared>(request: ApiRequest<Declared>): Plan {
  return request[planKey]();
}

/** True for one that another copy of the package has made, too. */
export function isApiRequest(value: unknown): value is ApiRequest<unknown> {
  return hasMethod(value, planKey);
}

/** @internal The same request, which fails with this error when it is sent. */
export function failWhenSent<Declared>(request: ApiRequest<Declared>, refusal: Error): ApiRequest<Declared> {
  return changed(request, "refusal", refusal);
}

/** @internal The request at the URL of an interface of this class. */
export function atResource(request: ApiRequest, type: { readonly name: string }, url: UrlBuilder): ApiRequest {
  const plan = { ...planOf(request) };
  plan.url = checkedUrl(url);
  plan.resource = { type, url };
  return new ApiRequest(plan);
}

function checkedUrl(url: UrlBuilder): UrlBuilder {
  return isUrlBuilder(url) ? url : refuse("a URL must be built from the one given");
}

function declaring<Before, After>(
  request: ApiRequest<Before>,
  decoder: Decoder<unknown>,
  statuses: StatusList,
): ApiRequest<After> {
  const plan = planOf(request);
  return new ApiRequest(planWith(plan, "declarations", declare(plan.declarations, decoder, statuses)));
}

function withMiddleware<Declared>(
  request: ApiRequest<Declared>,
  middleware: readonly Middleware[],
): ApiRequest<Declared> {
  return changed(request, "chain", chainOf(middleware, planOf(request).settings.transport));
}

function changed<Declared, Key extends keyof Plan>(
  request: ApiRequest<Declared>,
  key: Key,
  value: Plan[Key],
): ApiRequest<Declared> {
  const plan = planOf(request);
  return plan[key] === value ? request : new ApiRequest(planWith(plan, key, value));
}
