import { RestError, refuse, toRestError } from "../errors/rest-error.js";
import type { Decoder } from "../http/decoder.js";
import { deserialize, type HttpResponse } from "../http/http-response.js";
import { essenceOf, isOfFormat } from "../http/media-type.js";
import type { Serializer } from "../http/serializer.js";
import { type Schema, validate } from "../serializers/schema.js";

/** Reads a body in one of its formats, and checks it against the schema if there is one. */
export class ValueDecoder<Value> implements Decoder<Value> {
  readonly accept: readonly string[];

  constructor(
    readonly serializers: readonly Serializer[],
    readonly schema: Schema<Value> | undefined,
  ) {
    const [first, second] = serializers;
    if (!first?.mediaTypes) refuse("as() needs a serializer, such as json()");
    if (schema && !schema["~standard"]) refuse("receive() needs a zod schema or another Standard Schema");
    this.accept = second ? serializers.flatMap((serializer) => serializer.mediaTypes) : first.mediaTypes;
  }

  /** Makes no promise unless the body is still a stream or the schema is async. */
  decode(response: HttpResponse): Value | Promise<Value> {
    const { view } = response;
    if (!view) return response.bytes().then(() => this.decode(response));
    const value = deserialize(response, view, this.#formatOf(response));
    try {
      const checked = validate(this.schema, value);
      return checked instanceof Promise ? checked.catch((error) => refused(response, error)) : checked;
    } catch (error) {
      return refused(response, error);
    }
  }

  /** A single format is used whatever the label claims. Among several, the label picks. */
  #formatOf(response: HttpResponse): Serializer {
    const { serializers, accept } = this;
    const label = serializers.length > 1 && essenceOf(response.header("content-type"));
    const picked = label
      ? (serializers.find(({ mediaTypes }) => mediaTypes.some((type) => essenceOf(type) === label)) ??
        serializers.find(({ mediaTypes }) => mediaTypes.some((type) => isOfFormat(label, type))))
      : serializers[0];
    if (picked) return picked;
    const message = `answered ${response.status} with ${label} where one of ${accept.join(", ")} was declared`;
    throw new RestError("decode", message, { response });
  }
}

function refused(response: HttpResponse, error: unknown): never {
  throw toRestError(error, "validation", `answered ${response.status} with a body that its schema refuses`, {
    response,
  });
}
