// As a namespace, here and beside, so that an old version, which lacks some names, still loads and can be reported.
import * as library from "bson";
import { checkOptions, positive } from "../../errors/option-checks.js";
import { refuse } from "../../errors/rest-error.js";
import type { Serializer } from "../../http/serializer.js";
import type { MemoryOptions } from "../limits.js";
import { readBson } from "./bson-reader.js";
import { writeBson } from "./bson-writer.js";

/** One BSON document. A 64-bit integer is a `number` if that is safe and else a `bigint`; binary data is bytes. */
export function bson(options: MemoryOptions = {}): Serializer {
  checkOptions("bson()", options, { maxMemoryBytes: positive });
  // From version 5 on, the first to read bigints, each of the library's values carries its major version.
  const hasVersion = library.MinKey && Symbol.for("@@mdb.bson.version") in new library.MinKey();
  if (!hasVersion) refuse("bson() needs version 5 or later of the package bson: npm install bson@7");
  return {
    name: "BSON",
    mediaTypes: ["application/bson"],
    serialize: writeBson,
    deserialize: ({ bytes }) => readBson(bytes, options.maxMemoryBytes),
  };
}
