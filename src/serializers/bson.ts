import {
  calculateObjectSize,
  type Document,
  deserialize,
  serializeWithBufferAndIndex,
  setInternalBufferSize,
} from "bson";
import { refuse } from "../errors/rest-error.js";
import type { Serializer } from "../http/serializer.js";
import { isRecord } from "../platform/records.js";
import { maxDepth, tooDeep, withinStack } from "./nesting.js";

/** One BSON document. A 64-bit integer is a `number` if that is safe and else a `bigint`; binary data is bytes. */
export function bson(): Serializer {
  return {
    name: "BSON",
    mediaTypes: ["application/bson"],
    serialize(value) {
      if (!isRecord(value)) refuse("a BSON document must be an object");
      // The library would wrap these around without a word.
      forEachBigInt(value, (big) => BigInt.asIntN(64, big) === big || refuse("BSON has no integers past 64 bits"));
      // It also writes through a buffer of fixed size, and cuts what does not fit.
      const bytes = new Uint8Array(calculateObjectSize(value, { ignoreUndefined: true }));
      setInternalBufferSize(bytes.length);
      return bytes.subarray(0, serializeWithBufferAndIndex(value, bytes, { ignoreUndefined: true }) + 1);
    },
    deserialize({ bytes }) {
      const document = withinStack(() => deserialize(bytes, { useBigInt64: true, promoteBuffers: true }));
      forEachBigInt(document, (big, parent, key) => {
        if (Number.isSafeInteger(Number(big))) parent[key] = Number(big);
      });
      return document;
    },
  };
}

function forEachBigInt(
  parent: Document,
  visit: (big: bigint, parent: Document, key: string) => unknown,
  depth = 1,
): void {
  if (depth > maxDepth) throw tooDeep();
  for (const [key, value] of Object.entries(parent)) {
    if (typeof value === "bigint") visit(value, parent, key);
    else if (Array.isArray(value) || (isRecord(value) && !value._bsontype)) forEachBigInt(value, visit, depth + 1);
  }
}
