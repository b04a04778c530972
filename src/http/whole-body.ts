import { owned } from "./bytes.js";
import type { SerializedBody } from "./extensions.js";
import { decodeText } from "./text.js";

/** A body as a serializer gets it. One that reads only text costs no copy. */
export class WholeBody implements SerializedBody {
  #bytes: Uint8Array;

  constructor(
    bytes: Uint8Array,
    readonly charset: string | undefined,
  ) {
    this.#bytes = bytes;
  }

  get bytes(): Uint8Array {
    this.#bytes = owned(this.#bytes);
    return this.#bytes;
  }

  readonly text = (): string => decodeText(this.#bytes, this.charset);
}
