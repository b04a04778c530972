import { isRestError } from "../errors/rest-error.js";
import type { Decoder } from "../http/decoder.js";

export interface OrTextDecoder extends Decoder<unknown> {
  readonly kind: "orText";
  readonly inner: Decoder<unknown>;
}

/** What `inner` makes of the body, or its text where it is empty, in another format, or a mismatch that would throw. */
export function orText(inner: Decoder<unknown>): OrTextDecoder {
  return {
    kind: "orText",
    inner,
    accept: inner.accept ?? [],
    async decode(response) {
      if (!(await response.bytes()).length) return "";
      try {
        return await inner.decode(response);
      } catch (error) {
        if (isRestError(error) && (error.code === "decode" || error.code === "validation")) return response.text();
        throw error;
      }
    },
  };
}
