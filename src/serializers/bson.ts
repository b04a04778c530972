import { checkOptions, positive } from "../errors/option-checks.js";
import type { Serializer } from "../http/serializer.js";
import { checkLibrary } from "./bson/bson-library.js";
import { readBson } from "./bson/bson-reader.js";
import { writeBson } from "./bson/bson-writer.js";
import type { MemoryOptions } from "./memory-limit.js";

/** One BSON document. A 64-bit integer is a `number` if that is safe and else a `bigint`; binary data is bytes. */
export function bson(options: MemoryOptions = {}): Serializer {
  checkOptions("bson()", options, { maxMemoryBytes: positive });
  checkLibrary();
  return {
    name: "BSON",
    mediaTypes: ["application/bson"],
    serialize: writeBson,
    deserialize: ({ bytes }) => readBson(bytes, options.maxMemoryBytes),
  };
}
