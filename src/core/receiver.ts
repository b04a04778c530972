import { headersDecoder } from "../decoders/headers-decoder.js";
import { orText } from "../decoders/or-text.js";
import { ValueDecoder } from "../decoders/value-decoder.js";
import type { Decoder } from "../http/decoder.js";
import type { Serializer } from "../http/serializer.js";
import { listOf } from "../platform/records.js";
import type { Schema } from "../serializers/schema.js";
import type { ApiRequest } from "./api-request.js";
import type { Declare, StatusArguments, StatusList, StatusOf, Undeclared } from "./declarations.js";

/** The ways to end a declaration. */
interface Formats<in out Declared, in out Value> {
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

interface FormatsWithHeaders<Declared, Value, Fields> extends Formats<Declared, { body: Value; headers: Fields }> {
  /** Takes the body as a string where it is not the declared value. */
  orText(): Formats<Declared, { body: Value | string; headers: Fields }>;
}

/** The second half of `receive()`: the format, and the statuses that come in it. */
export interface Receiver<Declared, Value> extends Formats<Declared, Value> {
  /** Takes the body as a string where it is not the declared value, such as a gateway's HTML page. */
  orText(): Receiver<Declared, Value | string>;
  /**
   * Makes the value `{ body, headers }`. The schema checks the response's headers, by lower-case name.
   *
   * @example
   * request.receive(Todo).withHeaders(z.object({ etag: z.string() })).asJson(200);
   */
  withHeaders<Fields>(schema: Schema<Fields>): FormatsWithHeaders<Declared, Value, Fields>;
}

/** What has been said of the value so far. */
interface Expected {
  readonly json: Serializer;
  readonly body: Schema | undefined;
  readonly takesText?: boolean;
  readonly headers?: Schema;
}

/** Makes the request in which these statuses have this decoder. */
type Declarer = <Declared>(decoder: Decoder<unknown>, statuses: StatusList) => ApiRequest<Declared>;

export function receiver<Declared, Value>(declare: Declarer, expected: Expected): Receiver<Declared, Value> {
  const { asJson, as } = formats<Declared, Value>(declare, expected);
  return {
    asJson,
    as,
    orText: () => receiver<Declared, Value | string>(declare, { ...expected, takesText: true }),
    withHeaders: <Fields>(headers: Schema<Fields>) => ({
      ...formats<Declared, { body: Value; headers: Fields }>(declare, { ...expected, headers }),
      orText: () =>
        formats<Declared, { body: Value | string; headers: Fields }>(declare, {
          ...expected,
          headers,
          takesText: true,
        }),
    }),
  };
}

function formats<Declared, Value>(declare: Declarer, expected: Expected): Formats<Declared, Value> {
  return {
    asJson: (...statuses) => declare(decoderOf(expected, [expected.json]), statuses),
    as: (serializer, ...statuses) => declare(decoderOf(expected, listOf(serializer)), statuses),
  };
}

function decoderOf(expected: Expected, serializers: readonly Serializer[]): Decoder<unknown> {
  const value = new ValueDecoder(serializers, expected.body);
  const body = expected.takesText ? orText(value) : value;
  return "headers" in expected ? headersDecoder(expected.headers, body) : body;
}
