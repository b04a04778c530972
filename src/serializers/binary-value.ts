import { toBytes } from "../platform/bytes.js";
import { isBinary, isBytes, kindOf } from "../platform/kinds.js";

/** A typed array that holds numbers. Bytes are not meant as numbers, and a `DataView` is no list. */
export function isNumberArray(value: unknown): value is Iterable<number | bigint> {
  return ArrayBuffer.isView(value) && !isBytes(value) && kindOf(value) !== "DataView";
}

/** The bytes of a value that stands for bytes. */
export function bytesIn(value: unknown): Uint8Array | undefined {
  return isBinary(value) && !isNumberArray(value) ? toBytes(value) : undefined;
}
