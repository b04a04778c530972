import { refuse } from "../errors/rest-error.js";
import type { StreamBody } from "../http/http-request.js";
import type { Serializer } from "../http/serializer.js";
import { toBytes } from "../platform/bytes.js";
import { ignore } from "../platform/functions.js";
import { isPromise } from "../platform/kinds.js";
import { type Schema, validate } from "../serializers/schema.js";
import { type QueryOptions, setQuery } from "../url/query.js";
import { wellFormed } from "../url/url-value.js";

/** A request's body with its media type. */
export interface Payload {
  readonly body: Uint8Array | StreamBody;
  readonly type: string;
  /** Set where the bytes are text that restface has encoded, which a `charset` must agree with. */
  readonly madeOf?: "text" | "form" | "value" | undefined;
  /** What tells this body from another, if its bytes do not: the streams, or the parts without their boundary. */
  readonly sources?: readonly object[] | undefined;
  /** The same value in the next format, for a server that answers 415. */
  readonly fallback?: (() => Payload) | undefined;
}

/** A body that waits for its schema, or that has failed it. */
export type PendingPayload = Promise<Payload> & { readonly unchecked: unknown };

export const binaryType = "application/octet-stream";

export function textPayload(text: string, type = "text/plain; charset=utf-8"): Payload {
  return { body: toBytes(wellFormed(text, "the body")), type, madeOf: typeof text === "string" ? "text" : undefined };
}

export function bytesPayload(bytes: ArrayBuffer | ArrayBufferView, type = binaryType): Payload {
  return { body: toBytes(bytes), type };
}

export function formPayload(fields: unknown, options?: QueryOptions): Payload {
  const text = setQuery("", fields, options).replaceAll("%20", "+");
  return { body: toBytes(text), type: "application/x-www-form-urlencoded", madeOf: "form" };
}

export function serializedPayload([serializer, ...others]: readonly Serializer[], value: unknown): Payload {
  if (!serializer?.serialize) refuse("a body needs a serializer, such as json()");
  const serialized = serializer.serialize(value);
  return {
    body: toBytes(serialized),
    type: serializer.mediaTypes[0],
    madeOf: typeof serialized === "string" ? "value" : undefined,
    fallback: others.length ? () => serializedPayload(others, value) : undefined,
  };
}

/**
 * Checks and writes the value now, so that changing it later does not change the request. A schema may be async,
 * so its error waits in a promise until the request is sent.
 */
export function checkedPayload(
  serializers: readonly Serializer[],
  value: unknown,
  schema?: Schema,
): Payload | PendingPayload {
  let pending: Promise<Payload>;
  try {
    if (isPromise(value)) refuse("the body is a promise: await it first");
    const checked = validate(schema, value);
    if (!isPromise(checked)) return serializedPayload(serializers, checked);
    pending = Promise.resolve(checked).then((output) => serializedPayload(serializers, output));
  } catch (error) {
    pending = Promise.reject(error);
  }
  pending.catch(ignore);
  return Object.assign(pending, { unchecked: value });
}
