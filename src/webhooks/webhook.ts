import { warnOfFields } from "../core/mismatch-warnings.js";
import type { OnMismatch } from "../core/request-plan.js";
import { callable, checkOptions, either, having, oneOf } from "../errors/option-checks.js";
import { isRestError, RestError, refuse, toRestError } from "../errors/rest-error.js";
import { type ResponseHeaders, readHeader } from "../http/headers.js";
import type { Serializer } from "../http/serializer.js";
import { WholeBody } from "../http/whole-body.js";
import { concat, toBytes } from "../platform/bytes.js";
import { toOctets } from "../platform/encodings.js";
import { hasMethod, isBinary, isBlob, isObject } from "../platform/kinds.js";
import { decodeText } from "../platform/text-decoding.js";
import { json as defaultJson } from "../serializers/json/json.js";
import { aSchema, type Schema, validate } from "../serializers/schema.js";
import { parseQuery } from "../url/query.js";
import type { WebhookSignature } from "./signatures.js";

/** Settings of {@link webhook}. */
interface WebhookOptions {
  /** With `"warn"`, or a function that gets the error, an event that fails its schema is returned as it was parsed. */
  readonly onMismatch?: OnMismatch | undefined;
  /** Reads the body. `json()` by default. */
  readonly json?: Serializer | undefined;
}

/** The receiving end of an API's webhook. */
export interface Webhook<Event> {
  /** Verifies a delivery, parses it and checks it. Pass the body as it arrived, before any JSON parser has had it. */
  unwrap(body: string | ArrayBuffer | ArrayBufferView, headers: ResponseHeaders): Promise<Event>;
}

/**
 * Turns signed deliveries into events. A wrong, missing or stale signature is an `auth` error. Without a schema, the
 * event's type is taken on trust.
 *
 * @example
 * const orders = webhook(OrderEvent, standardSignature(secret));
 * const event = await orders.unwrap(await request.arrayBuffer(), request.headers);
 */
export function webhook<Event>(
  schema: Schema<Event> | undefined,
  signature: WebhookSignature,
  options: WebhookOptions = {},
): Webhook<Event> {
  if (schema !== undefined && !schema?.["~standard"]) refuse(`webhook() needs ${aSchema}`);
  if (!hasMethod(signature, "verify")) refuse("webhook() needs a signature scheme, such as standardSignature(secret)");
  checkOptions("webhook()", options, {
    onMismatch: either(oneOf("throw", "warn"), callable),
    json: having("deserialize", "a serializer, such as json()"),
  });
  const { onMismatch = "throw", json = defaultJson() } = options;
  const warned = new Set<string>();

  async function check(value: unknown): Promise<Event> {
    try {
      return await validate(schema, value);
    } catch (thrown) {
      const error = toRestError(thrown, "validation", "the webhook's event does not match its schema", {});
      if (onMismatch === "throw" || !isRestError(error) || error.code !== "validation") throw error;
      if (onMismatch === "warn") warnOfFields(warned, "a webhook's event", error, schema);
      else await onMismatch(error);
      // The caller has chosen to take the value on trust.
      return value as Event;
    }
  }

  return {
    async unwrap(body, headers) {
      const bytes = rawBytes(body);
      if (!isObject(headers) || Array.isArray(headers)) refuse("unwrap() needs the headers, as a record or Headers");
      const isSigned = await signature.verify(bytes, (name) => readHeader(headers, name.toLowerCase()));
      if (isSigned !== true) {
        throw new RestError(
          "auth",
          "the webhook's signature is wrong: check the secret, and that the body is unchanged",
        );
      }
      return check(parse(bytes, json));
    },
  };
}

/** A copy, so that the bytes that are parsed are those that were verified. */
function rawBytes(body: unknown): Uint8Array {
  if (typeof body === "string" || isBinary(body)) return concat([toBytes(body)]);
  const isUnread = isBlob(body) || ["arrayBuffer", "getReader", "pipe", "then"].some((name) => hasMethod(body, name));
  if (body === undefined || isUnread) refuse("unwrap() needs the body as text or bytes: read it first");
  return refuse(
    "unwrap() got a body that was already parsed, and a signature holds only for the raw text or bytes. " +
      'In Express, use express.raw({ type: "*/*" }) on this route, ahead of express.json()',
  );
}

const formStart = "payload=";

function parse(bytes: Uint8Array, json: Serializer): unknown {
  try {
    // GitHub and Gitea can be set to send the JSON as the one field of a form.
    const isForm = toOctets(bytes.subarray(0, formStart.length)) === formStart;
    const content = isForm ? toBytes(parseQuery(decodeText(bytes))[0]?.[1] ?? "") : bytes;
    return json.deserialize(new WholeBody(content, undefined));
  } catch (error) {
    throw toRestError(error, "decode", `the webhook's body is not ${json.name}`, {});
  }
}
