import { RestError, refuse, toRestError } from "../errors/rest-error.js";
import type { Decoder } from "../http/decoder.js";
import { essenceOf, isOfFormat } from "../http/header-values.js";
import { deserialize, type HttpResponse } from "../http/http-response.js";
import type { Serializer } from "../http/serializer.js";
import { aSchema, type Schema } from "../serializers/schema.js";
import { checkPart, mismatch } from "./mismatch.js";

/** Reads a body in one of its formats, and checks it against the schema if there is one. */
export class ValueDecoder<Value> implements Decoder<Value> {
  readonly kind = "value";
  readonly streams = false;
  readonly accept: readonly string[];
  /** The format for a body without a label. */
  readonly firstFormat: Serializer;

  constructor(
    readonly serializers: readonly Serializer[],
    readonly schema: Schema<Value> | undefined,
  ) {
    const [first, second] = serializers;
    if (!first?.mediaTypes) refuse("as() needs a serializer, such as json()");
    if (schema && !schema["~standard"]) refuse(`receive() needs ${aSchema}`);
    this.firstFormat = first;
    this.accept = second ? serializers.flatMap((serializer) => serializer.mediaTypes) : first.mediaTypes;
  }

  /** Makes no promise unless the body is still a stream or the schema is async. */
  decode(response: HttpResponse): Value | Promise<Value> {
    const body = response.wholeBody;
    if (!body) return response.bytes().then(() => this.decode(response));
    if (response.onMismatch && response.originalStatus === 204 && !body.bytes.length) {
      return mismatch(response, noValueError(response));
    }
    return checkResponse(response, "a body", this.schema, deserialize(response, body, this.#formatOf(response)));
  }

  /** A single format is used whatever the label claims. Among several, the label picks. */
  #formatOf(response: HttpResponse): Serializer {
    const { serializers, accept } = this;
    const label = serializers.length > 1 && essenceOf(response.header("content-type"));
    if (!label) return this.firstFormat;
    const picked =
      serializers.find(({ mediaTypes }) => mediaTypes.some((type) => essenceOf(type) === label)) ??
      serializers.find(({ mediaTypes }) => mediaTypes.some((type) => isOfFormat(label, type)));
    if (picked) return picked;
    const message = `answered ${response.status} with ${label} where one of ${accept.join(", ")} was declared`;
    throw new RestError("decode", message, { response });
  }
}

/** Checks a part of a response against its schema. `what` names the part in the error. */
export function checkResponse<Value>(
  response: HttpResponse,
  what: string,
  schema: Schema<Value> | undefined,
  value: unknown,
): Value | Promise<Value> {
  return checkPart(response, schema, value, (error) =>
    toRestError(error, "validation", `answered ${response.status} with ${what} that its schema rejects`, { response }),
  );
}

function noValueError(response: HttpResponse): RestError {
  const issues = [{ path: [], message: "no content where a value was declared" }];
  return new RestError("validation", "answered 204 with no content where a value was declared", { response, issues });
}
