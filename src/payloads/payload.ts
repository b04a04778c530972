import { refuse } from "../errors/rest-error.js";
import type { StreamBody } from "../http/http-request.js";
import type { Serializer } from "../http/serializer.js";
import { toBytes } from "../platform/bytes.js";
import { ignore } from "../platform/ignore.js";
import { type Schema, validate } from "../serializers/schema.js";
import { type QueryOptions, setQuery } from "../url/query.js";

/** A request's body with its media type. */
export interface Payload {
  readonly body: Uint8Array | StreamBody;
  readonly type: string;
  /** The same value in the next format, for a server that answers 415. */
  readonly fallback?: (() => Payload) | undefined;
}

export const binaryType = "application/octet-stream";

export function textPayload(text: string, type = "text/plain; charset=utf-8"): Payload {
  return { body: toBytes(text), type };
}

export function bytesPayload(bytes: ArrayBuffer | ArrayBufferView, type = binaryType): Payload {
  return { body: toBytes(bytes), type };
}

export function formPayload(fields: unknown, options?: QueryOptions): Payload {
  return textPayload(setQuery("", fields, options).replaceAll("%20", "+"), "application/x-www-form-urlencoded");
}

export function serializedPayload([serializer, ...others]: readonly Serializer[], value: unknown): Payload {
  if (!serializer?.serialize) refuse("a body needs a serializer, such as json()");
  const fallback = others.length ? () => serializedPayload(others, value) : undefined;
  return { body: toBytes(serializer.serialize(value)), type: serializer.mediaTypes[0], fallback };
}

/**
 * Checks and writes the value now, so that changing it later does not change the request. A schema may be async,
 * so a refusal waits in a promise until the request is sent.
 */
export function checkedPayload(
  serializers: readonly Serializer[],
  value: unknown,
  schema?: Schema,
): Payload | Promise<Payload> {
  let pending: Promise<Payload>;
  try {
    if (value instanceof Promise) refuse("the body is a promise: await it first");
    const checked = validate(schema, value);
    if (!(checked instanceof Promise)) return serializedPayload(serializers, checked);
    pending = checked.then((output) => serializedPayload(serializers, output));
  } catch (error) {
    pending = Promise.reject(error);
  }
  pending.catch(ignore);
  return pending;
}
