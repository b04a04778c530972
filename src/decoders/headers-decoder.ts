import { refuse } from "../errors/rest-error.js";
import type { Decoder } from "../http/decoder.js";
import type { HttpResponse } from "../http/http-response.js";
import { aSchema, type Schema } from "../serializers/schema.js";
import { checkResponse } from "./value-decoder.js";

export interface HeadersDecoder extends Decoder<unknown> {
  readonly kind: "headers";
  readonly schema: Schema;
  /** The body's decoder, if the value has a body. */
  readonly inner: Decoder<unknown> | undefined;
}

/** The checked headers, or with a decoder for the body, `{ body, headers }`. */
export function headersDecoder(schema: Schema, inner?: Decoder<unknown>): HeadersDecoder {
  if (!schema?.["~standard"]) refuse(`headers need ${aSchema}`);
  return {
    kind: "headers",
    schema,
    inner,
    accept: inner?.accept ?? [],
    async decode(response) {
      const headers = await checkResponse(response, "headers", schema, headersByName(response));
      return inner ? { body: await inner.decode(response), headers } : headers;
    },
  };
}

/** A repeated header is joined by commas. `set-cookie` is a list, as a cookie's date has a comma (RFC 9110, 5.3). */
function headersByName({ headers }: HttpResponse): Record<string, string | string[]> {
  return Object.fromEntries(
    Array.from(headers, ([key, value]) => {
      const name = key.toLowerCase();
      return [name, name === "set-cookie" ? headers.getSetCookie() : value];
    }),
  );
}
