import { isRestError, RestError } from "../../errors/rest-error.js";
import { isControlFlow, reasonOf } from "../../errors/thrown.js";
import { excerpt, type HttpResponse } from "../../http/http-response.js";
import type { SerializedBody } from "../../http/serializer.js";
import { toBytes } from "../../platform/bytes.js";

/** Parses the items of one stream with the client's JSON serializer. */
export function itemParser(response: HttpResponse): (text: string) => unknown {
  const { json } = response.request.call;
  let current = "";
  // One for all items: an object with a getter takes longer to make than a short item to parse.
  const body: SerializedBody = {
    get bytes() {
      return toBytes(current);
    },
    charset: undefined,
    text: () => current,
  };
  return (text) => {
    current = text;
    try {
      return json.deserialize(body);
    } catch (cause) {
      if (isControlFlow(cause)) throw cause;
      const code = isRestError(cause) ? cause.code : "decode";
      throw new RestError(code, `${reasonOf(cause)}. It begins: ${startOf(response, text)}`, { cause });
    }
  };
}

/** How an item's text starts, without secrets. The response's `charset` no longer applies to it. */
export function startOf(response: HttpResponse, text: string, maxLength?: number): string {
  return excerpt(response.with({ body: "" }), toBytes(text.slice(0, 8192)), maxLength);
}
