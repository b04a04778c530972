import { isRestError, RestError, refuse } from "../errors/rest-error.js";
import { reasonOf } from "../errors/thrown.js";
import { abortError } from "../http/abort.js";
import { excerpt, type HttpResponse } from "../http/http-response.js";
import { essenceOf } from "../http/media-type.js";
import { toBytes } from "../platform/bytes.js";
import { type Schema, validate } from "../serializers/schema.js";

/**
 * Makes a stream of items safe to hand out: it can be read once, an abort stops it even with items in hand, and a
 * failure names the item that it happened at.
 */
export function itemStream<Item>(
  response: HttpResponse,
  noun: string,
  items: AsyncIterable<Item>,
): AsyncIterable<Item> {
  let isTaken = false;
  async function* read(): AsyncGenerator<Item, void> {
    let position = 1;
    try {
      for await (const item of items) {
        if (response.request.signal?.aborted) throw abortError(response.request);
        yield item;
        position++;
      }
    } catch (error) {
      throw located(error, response, `${noun} ${position}`);
    }
  }
  return {
    [Symbol.asyncIterator]() {
      if (isTaken) refuse("a stream can be read only once: send the request again");
      isTaken = true;
      const iterator = read();
      return {
        next: () => iterator.next(),
        // A generator that has not started would not close the connection by itself.
        return() {
          response.discard();
          return iterator.return();
        },
      };
    },
  };
}

/** One item's text as JSON, checked by the schema if there is one. */
export function parseItem<Item>(
  response: HttpResponse,
  text: string,
  schema: Schema<Item> | undefined,
): Item | Promise<Item> {
  let value: unknown;
  try {
    value = response.request.call.json.deserialize({
      get bytes() {
        return toBytes(text);
      },
      charset: undefined,
      text: () => text,
    });
  } catch (cause) {
    const start = excerpt(response.with({ body: "" }), toBytes(text.slice(0, 8192)));
    throw new RestError(isRestError(cause) ? cause.code : "decode", `${reasonOf(cause)}. It begins: ${start}`, {
      cause,
    });
  }
  return validate(schema, value);
}

function located(error: unknown, response: HttpResponse, position: string): RestError {
  const known = isRestError(error) ? error : new RestError("decode", reasonOf(error), { cause: error });
  const reason = known.message.replace(`${known.method} ${known.url} `, "");
  const type = essenceOf(response.header("content-type")) || "unlabelled";
  const issues = known.code === "validation" ? known.issues : undefined;
  return new RestError(known.code, `failed at ${position} of its ${type} stream: ${reason}`, {
    response,
    issues,
    cause: known.cause,
  });
}
