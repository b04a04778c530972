import { bytesDecoder, noContentDecoder, streamDecoder, textDecoder } from "../decoders/raw-decoders.js";
import { ValueDecoder } from "../decoders/value-decoder.js";
import { type RestError, refuse } from "../errors/rest-error.js";
import { inspect, maskSecrets } from "../errors/secrets.js";
import type { Decoder } from "../http/decoder.js";
import { type HeaderValue, tokenSyntax } from "../http/headers.js";
import type { HttpResponse } from "../http/http-response.js";
import type { Middleware } from "../http/middleware.js";
import type { Serializer } from "../http/serializer.js";
import { multipartPayload, type Part } from "../payloads/multipart.js";
import { bytesPayload, checkedPayload, formPayload, textPayload } from "../payloads/payload.js";
import { type StreamSource, streamPayload } from "../payloads/stream-payload.js";
import { listOf, type RecordOf } from "../platform/records.js";
import type { Schema } from "../serializers/schema.js";
import type { QueryOptions, QueryValue } from "../url/query.js";
import { UrlBuilder } from "../url/url-builder.js";
import type { UrlValue } from "../url/url-value.js";
import type { SendOptions } from "./call.js";
import { checkSettings } from "./client-config.js";
import {
  type Declare,
  declare,
  type OrNoContent,
  type StatusArguments,
  type StatusOf,
  type Undeclared,
} from "./declarations.js";
import { chainOf, mergeMiddleware } from "./middleware-chain.js";
import { AnyOutcome, decodeOutcome, type OkValue, type Outcome, okValue } from "./outcome.js";
import { setHeaders } from "./request-headers.js";
import type { Plan } from "./request-plan.js";
import { send } from "./send.js";

/** The second half of `receive()`: the format, and the statuses that come in it. */
export interface Receiver<Declared, Value> {
  /** Reads these statuses as JSON, whatever `Content-Type` claims. */
  asJson<const Statuses extends StatusArguments>(
    ...forStatusCodes: Statuses & Undeclared<Statuses, keyof Declared>
  ): ApiRequest<Declare<Declared, StatusOf<Statuses>, Value>>;
  /** Reads these statuses in another format. Given several, `Content-Type` picks. */
  as<const Statuses extends StatusArguments>(
    serializer: Serializer | readonly Serializer[],
    ...forStatusCodes: Statuses & Undeclared<Statuses, keyof Declared>
  ): ApiRequest<Declare<Declared, StatusOf<Statuses>, Value>>;
}

/**
 * An immutable request, with what each status returns: `ApiRequest<{ 200: Todo; 404: undefined }>`.
 * Building one does no I/O, and it can be sent any number of times.
 */
export class ApiRequest<in out Declared = Record<never, never>> {
  readonly #plan: Plan;

  /** @internal */
  constructor(plan: Plan) {
    this.#plan = plan;
  }

  /** @internal */
  static planOf<Declared>(request: ApiRequest<Declared>): Plan {
    return request.#plan;
  }

  /** Uses GET, as a new request does. */
  get(): ApiRequest<Declared> {
    return this.#with("method", "GET");
  }

  /** Uses HEAD. */
  head(): ApiRequest<Declared> {
    return this.#with("method", "HEAD");
  }

  /** Uses OPTIONS. */
  options(): ApiRequest<Declared> {
    return this.#with("method", "OPTIONS");
  }

  /** Uses DELETE, which may have a body. */
  delete(): ApiRequest<Declared> {
    return this.#with("method", "DELETE");
  }

  /** Uses POST. */
  post(): ApiRequest<Declared> {
    return this.#with("method", "POST");
  }

  /** Uses PUT. */
  put(): ApiRequest<Declared> {
    return this.#with("method", "PUT");
  }

  /** Uses PATCH. */
  patch(): ApiRequest<Declared> {
    return this.#with("method", "PATCH");
  }

  /** Uses any other verb, such as `PROPFIND`. It is sent in upper case. */
  method(name: string): ApiRequest<Declared> {
    return this.#with(
      "method",
      name && tokenSyntax.test(name) ? name.toUpperCase() : refuse(`"${name}" is not a method`),
    );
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
    return this.body(this.#plan.settings.json, value, schema);
  }

  /** Sends the value in a serializer's format. Given several, a 415 falls back to the next. */
  body<Input>(
    serializer: Serializer | readonly Serializer[],
    value: NoInfer<Input>,
    schema?: Schema<unknown, Input>,
  ): ApiRequest<Declared> {
    return this.#with("payload", checkedPayload(listOf(serializer), value, schema));
  }

  /** Sends text as UTF-8, by default as `text/plain`. */
  text(value: string, type?: string): ApiRequest<Declared> {
    return this.#with("payload", textPayload(value, type));
  }

  /** Sends bytes, by default as `application/octet-stream`. They are not copied. */
  bytes(value: ArrayBuffer | ArrayBufferView, type?: string): ApiRequest<Declared> {
    return this.#with("payload", bytesPayload(value, type));
  }

  /** Sends a URL-encoded form. Values follow the rules of `query`. */
  form<Fields extends RecordOf<Fields, QueryValue>>(fields: Fields, options?: QueryOptions): ApiRequest<Declared> {
    return this.#with("payload", formPayload(fields, options));
  }

  /** Sends `multipart/form-data`. A list repeats its name, and files are streamed. */
  multipart<Parts extends RecordOf<Parts, Part | readonly Part[] | null | undefined>>(
    parts: Parts,
  ): ApiRequest<Declared> {
    return this.#with("payload", multipartPayload(parts, this.#plan.settings.json));
  }

  /** Streams the body. A `Blob`, or a function that opens a stream, can be sent again. `size` sets `Content-Length`. */
  stream(source: StreamSource, type?: string, size?: number): ApiRequest<Declared> {
    return this.#with("payload", streamPayload(source, type, size));
  }

  /** Changes the URL: `url((url) => url.resolve(link))`. */
  url(change: (url: UrlBuilder) => UrlBuilder): ApiRequest<Declared> {
    const url = change(this.#plan.url);
    return this.#with("url", url instanceof UrlBuilder ? url : refuse("a URL must be built from the one given"));
  }

  /** Appends each argument to the URL as exactly one encoded segment. */
  path(...segments: UrlValue[]): ApiRequest<Declared> {
    return this.#with("url", this.#plan.url.path(...segments));
  }

  /** Sets query parameters by name. `undefined` changes nothing, `null` removes, and an array repeats its name. */
  query<Values extends RecordOf<Values, QueryValue>>(values: Values, options?: QueryOptions): ApiRequest<Declared> {
    return this.url((url) => url.query(values, options));
  }

  /** Sets a header. It reaches trusted origins, and the origin that the request has now. */
  header(name: string, value: HeaderValue): ApiRequest<Declared> {
    return this.headers({ [name]: value });
  }

  /** Sets several headers, as `header` does. */
  headers<Values extends RecordOf<Values, HeaderValue>>(values: Values): ApiRequest<Declared> {
    return this.#with("headers", setHeaders(this.#plan.headers, values, this.#plan.url.origin));
  }

  /** Replaces the client's `timeout`. */
  timeout(milliseconds: number): ApiRequest<Declared> {
    checkSettings({ timeout: milliseconds ?? 0 });
    return this.#with("timeout", milliseconds);
  }

  /** Adds middleware inside what is there. A name that is already present is replaced in place. */
  use(...middleware: Middleware[]): ApiRequest<Declared> {
    return this.#withMiddleware(mergeMiddleware(this.#plan.chain.middleware, middleware));
  }

  /** Removes the middleware of this name, if there is one. */
  without(name: string): ApiRequest<Declared> {
    return this.#withMiddleware(this.#plan.chain.middleware.filter((other) => other.name !== name));
  }

  /** Declares a value: checked by `receive(schema)`, or taken on trust by `receive<Todo>()`. */
  receive<Value = unknown>(schema?: Schema<Value>): Receiver<Declared, Value> {
    return {
      asJson: (...statuses) => this.#declare(new ValueDecoder([this.#plan.settings.json], schema), statuses),
      as: (serializer, ...statuses) => this.#declare(new ValueDecoder(listOf(serializer), schema), statuses),
    };
  }

  /** Declares that the body of these statuses, by default 204, is of no interest. */
  receiveNoContent<const Statuses extends StatusArguments | readonly [] = readonly []>(
    ...forStatusCodes: Statuses & Undeclared<OrNoContent<Statuses>, keyof Declared>
  ): ApiRequest<Declare<Declared, StatusOf<OrNoContent<Statuses>>, undefined>> {
    return this.#declare(noContentDecoder, forStatusCodes.length ? forStatusCodes : [204]);
  }

  /** Declares text, decoded by its BOM or `charset`. */
  receiveText<const Statuses extends StatusArguments>(
    ...forStatusCodes: Statuses & Undeclared<Statuses, keyof Declared>
  ): ApiRequest<Declare<Declared, StatusOf<Statuses>, string>> {
    return this.#declare(textDecoder, forStatusCodes);
  }

  /** Declares bytes, read in full. */
  receiveBytes<const Statuses extends StatusArguments>(
    ...forStatusCodes: Statuses & Undeclared<Statuses, keyof Declared>
  ): ApiRequest<Declare<Declared, StatusOf<Statuses>, Uint8Array>> {
    return this.#declare(bytesDecoder, forStatusCodes);
  }

  /** Declares a stream. Read it to its end or cancel it: until then it holds its connection. */
  receiveStream<const Statuses extends StatusArguments>(
    ...forStatusCodes: Statuses & Undeclared<Statuses, keyof Declared>
  ): ApiRequest<Declare<Declared, StatusOf<Statuses>, ReadableStream<Uint8Array>>> {
    return this.#declare(streamDecoder, forStatusCodes);
  }

  /** Declares whatever a decoder makes, such as `jsonLines(Row)` or `events()`. */
  receiveWith<Value, const Statuses extends StatusArguments>(
    decoder: Decoder<Value>,
    ...forStatusCodes: Statuses & Undeclared<Statuses, keyof Declared>
  ): ApiRequest<Declare<Declared, StatusOf<Statuses>, Value>> {
    return this.#declare(decoder, forStatusCodes);
  }

  /** Sends, and resolves to the response and its outcome. No status rejects. */
  async fetch(options?: SendOptions): Promise<[response: HttpResponse, outcome: Outcome<Declared>]> {
    const outcome = await this.#outcome(options);
    return [outcome.response, outcome as never];
  }

  /** Sends, and resolves to the outcome. */
  fetchResource(options?: SendOptions): Promise<Outcome<Declared>> {
    return this.#outcome(options) as never;
  }

  /** Sends, and resolves to the response. Nothing is decoded until `deserializeResource()` is called. */
  async fetchResponse(
    options?: SendOptions,
  ): Promise<HttpResponse & { deserializeResource(): Promise<Outcome<Declared>> }> {
    const response = (await send(this.#plan, options)).with({});
    let outcome: Promise<unknown> | undefined;
    return Object.assign(response, {
      deserializeResource: () => {
        outcome ??= decodeOutcome(this.#plan.declarations, response);
        return outcome as never;
      },
    });
  }

  /** Sends, and resolves to the value of an `ok` outcome. Any other rejects with the code `status`. */
  async fetchValue(options?: SendOptions): Promise<OkValue<Declared>> {
    return okValue(await this.#outcome(options)) as never;
  }

  /** Sends, and never rejects: a failure is one more outcome, `"failed"`, whose value is the error. */
  tryFetch(options?: SendOptions): Promise<Outcome<Declared & { failed: RestError }>> {
    return this.#outcome(options).catch(
      (error: RestError) => new AnyOutcome("failed", false, error, error.response),
    ) as never;
  }

  /** The method and URL, with credentials masked. */
  toString(): string {
    return `${this.#plan.method} ${maskSecrets(`${this.#plan.url}`)}`;
  }

  /** @internal */
  [inspect](): string {
    return `ApiRequest(${this})`;
  }

  async #outcome(options: SendOptions | undefined): Promise<AnyOutcome> {
    return await decodeOutcome(this.#plan.declarations, await send(this.#plan, options));
  }

  #declare<Result>(decoder: Decoder<unknown>, statuses: readonly unknown[]): Result {
    return this.#with("declarations", declare(this.#plan.declarations, decoder, statuses)) as Result;
  }

  #withMiddleware(middleware: readonly Middleware[]): ApiRequest<Declared> {
    return this.#with("chain", chainOf(middleware, this.#plan.settings.transport));
  }

  #with<Key extends keyof Plan>(key: Key, value: Plan[Key]): ApiRequest<Declared> {
    if (this.#plan[key] === value) return this;
    // Engines clone an object many times faster than they merge two.
    const plan = { ...this.#plan };
    plan[key] = value;
    return new ApiRequest(plan);
  }
}

export function planOf<Declared>(request: ApiRequest<Declared>): Plan {
  return ApiRequest.planOf(request);
}
