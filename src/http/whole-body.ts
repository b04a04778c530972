import { owned } from "../platform/bytes.js";
import { decodeText } from "../platform/text-decoding.js";
import type { SerializedBody } from "./serializer.js";

/** A body as a serializer gets it. One that reads only text costs no copy. */
export class WholeBody implements SerializedBody {
  // An own property, so that it survives spreading. A getter in an object literal would be made anew for each body.
  declare readonly bytes: Uint8Array;
  #bytes: Uint8Array;

  constructor(
    bytes: Uint8Array,
    readonly charset: string | undefined,
  ) {
    this.#bytes = bytes;
    Object.defineProperty(this, "bytes", { enumerable: true, get: this.#ownedBytes });
  }

  readonly text = (): string => decodeText(this.#bytes, this.charset);

  /** Vue puts no proxy before an object that names its kind. */
  get [Symbol.toStringTag](): string {
    return "WholeBody";
  }

  #ownedBytes(): Uint8Array {
    this.#bytes = owned(this.#bytes);
    return this.#bytes;
  }
}
