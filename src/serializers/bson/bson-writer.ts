import * as library from "bson";
import { refuse } from "../../errors/rest-error.js";
import { hasLoneSurrogate } from "../../platform/encodings.js";
import { hasMethod, isBytes, isDate, isMap, isObject, kindOf } from "../../platform/kinds.js";
import { maxDepth, tooDeep } from "../limits.js";
import { type Dialect, plainData } from "../plain-data.js";
import { bytesIn } from "../value-kinds.js";

const dialect: Dialect = { name: "BSON", convert, hasMaps: true };

/** The flags that mean the same in BSON. */
const regExpFlags = "imsu";
/** Room for an element's type, its lengths and ends, and a value of fixed size. */
const elementBytes = 24;

export function writeBson(value: unknown): Uint8Array {
  const document = plainData(value, dialect);
  if (!isContainer(document) || Array.isArray(document)) refuse("a BSON document must be an object");
  // The library writes through a buffer of fixed size, and truncates what does not fit.
  library.setInternalBufferSize(checkedSize(document, 1));
  return library.serialize(document, { ignoreUndefined: true });
}

function convert(value: unknown): unknown {
  if (hasMethod(value, "toBSON")) return plainData(value.toBSON(), dialect);
  if (isDate(value)) return Number.isNaN(value.getTime()) ? undefined : value;
  if (isRegExp(value)) return toBsonRegExp(value);
  if (typeof value === "number" || typeof value === "bigint") return value;
  // BSON's integers are signed, so a large unsigned one would be read as negative.
  if (isObject(value) && value._bsontype === "Long" && value.unsigned) return BigInt(`${value}`);
  return isObject(value) && value._bsontype ? value : bytesIn(value);
}

function isRegExp(value: unknown): value is RegExp {
  return kindOf(value) === "RegExp";
}

/** The library would write `g` as `s`, and drop `s` and `u`. */
function toBsonRegExp({ source, flags }: RegExp): unknown {
  const other = [...flags].find((flag) => !regExpFlags.includes(flag));
  if (other) refuse(`BSON cannot hold a RegExp with the flag ${other}`);
  return new library.BSONRegExp(source, flags);
}

function isContainer(value: unknown): value is Record<string, unknown> {
  return isObject(value) && !value._bsontype && !isBytes(value) && !isDate(value);
}

/**
 * An upper bound of a value's size. It rejects what the library would wrap round or change without a word. The
 * library's own measure falls short, in some versions, for a `Map`, a bigint and -0.
 */
function checkedSize(value: unknown, depth: number): number {
  if (typeof value === "string" && hasLoneSurrogate(value)) refuse("BSON cannot hold text with a lone surrogate");
  if (typeof value === "bigint" && BigInt.asIntN(64, value) !== value) refuse("BSON has no integers past 64 bits");
  if (typeof value === "string" && value.length < 1024) return value.length * 3;
  if (typeof value !== "string" && !isObject(value)) return 0;
  if (!isContainer(value)) return library.calculateObjectSize({ value });
  if (depth > maxDepth) throw tooDeep();
  let size = elementBytes;
  for (const [key, field] of isMap(value) || Array.isArray(value) ? value.entries() : Object.entries(value)) {
    if (isMap(value) && typeof key !== "string") refuse("BSON cannot hold a Map with a key that is no text");
    size += elementBytes + checkedSize(String(key), depth) + checkedSize(field, depth + 1);
  }
  return size;
}
