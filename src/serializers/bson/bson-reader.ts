import * as library from "bson";
import { isObject, kindOf } from "../../platform/kinds.js";
import { checkMemory, defaultLimit } from "../limits.js";
import { memoryFor } from "./bson-size.js";

export function readBson(bytes: Uint8Array, maxMemoryBytes: number | undefined): unknown {
  const limit = maxMemoryBytes ?? defaultLimit();
  checkMemory(memoryFor(bytes, limit), limit);
  return refined(library.deserialize(bytes, { useBigInt64: true, promoteBuffers: true, bsonRegExp: true }));
}

/** Changes in place what the library gives in another type than it should have. */
function refined(value: unknown): unknown {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (value instanceof library.BSONRegExp) return regExpOf(value);
  if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) value[index] = refined(item);
  } else if (isObject(value) && kindOf(value) === "Object" && !isLibraryValue(value)) {
    for (const key of Object.keys(value)) value[key] = refined(value[key]);
  }
  return value;
}

function isLibraryValue(value: object): boolean {
  return "_bsontype" in value && !Object.hasOwn(value, "_bsontype");
}

/** The library would take the flag `s` for `g`, and drop others. What a `RegExp` cannot mean stays a `BSONRegExp`. */
function regExpOf(value: library.BSONRegExp): RegExp | library.BSONRegExp {
  try {
    // Drivers add `u` to any pattern, and JavaScript's `u` rejects some that they accept.
    return new RegExp(value.pattern, value.options.replace("u", ""));
  } catch {
    return value;
  }
}
