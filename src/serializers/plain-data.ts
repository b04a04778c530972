import { refuse } from "../errors/rest-error.js";
import { hasMethod, isDate, isMap, isObject, isSet, kindOf } from "../platform/kinds.js";
import { hidesContent, isNumberArray, typeNameOf } from "./value-kinds.js";

/** What a format can hold beyond text, finite numbers, booleans, null, lists and records. */
export interface Dialect {
  readonly name: string;
  /** What to write for an object, a bigint or a number that is not finite. `undefined` leaves it to the common rules. */
  convert(value: unknown): unknown;
  /** True if a `Map` is to stay one, for the order and the types of its keys. */
  readonly hasMaps?: boolean;
}

type Key = string | number;

const boxKinds = ["String", "Number", "Boolean", "BigInt"];
const keyTypes = ["string", "number", "bigint", "boolean"];
/** Data is seldom deeper, so only past this is it worth looking for a cycle. */
const usualDepth = 32;

/**
 * The value in types that the format writes whole: a `Set` as a list, a `Map` as a record, an object with `toJSON` as
 * what that returns. What would be lost or changed is a `usage` error. Only the parts that change are copied.
 */
export function plainData(value: unknown, dialect: Dialect): unknown {
  return isPlain(value, 0) ? value : converted(value, dialect);
}

/** The usual body needs no change, and is spared the bookkeeping of one that does. */
function isPlain(value: unknown, depth: number): boolean {
  return (
    isPlainScalar(value) || (isObject(value) && depth < usualDepth && !value.toJSON && holdsPlain(value, depth + 1))
  );
}

function holdsPlain(value: Record<string, unknown>, depth: number): boolean {
  if (Array.isArray(value)) return value.every((item) => isPlain(item, depth));
  if (value.constructor !== Object) return false;
  let isEmpty = true;
  for (const key in value) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: in this loop it costs nothing, unlike Object.hasOwn
    if (!Object.prototype.hasOwnProperty.call(value, key) || !isPlain(value[key], depth)) return false;
    isEmpty = false;
  }
  return !(isEmpty && hidesContent(value));
}

function isPlainScalar(value: unknown): boolean {
  if (typeof value === "number") return Number.isFinite(value);
  return typeof value === "string" || typeof value === "boolean" || value === null || value === undefined;
}

function converted(root: unknown, dialect: Dialect): unknown {
  const parents: object[] = [];
  const path: Key[] = [];

  function cannotHold(what: string, key?: Key): never {
    const place = [...path, key].slice(1, usualDepth).join(".").replace(/\.$/, "");
    return refuse(`${dialect.name} cannot hold ${what}${place && `, at ${place}`}`);
  }

  function visit(value: unknown, key: Key, callsToJson = true): unknown {
    if (isPlainScalar(value)) return value;
    const own = dialect.convert(value);
    if (own !== undefined) return own;
    if (callsToJson && hasMethod(value, "toJSON")) {
      if (isDate(value) && Number.isNaN(value.getTime())) cannotHold("an invalid Date", key);
      return visit(value.toJSON(String(key)), key, false);
    }
    // A method is no data, and a format may leave it out. In a list it would become null.
    if (typeof value === "function") return typeof key === "string" ? value : cannotHold("a function", key);
    if (!isObject(value)) return cannotHold(typeof value === "number" ? String(value) : `a ${typeof value}`, key);

    if (parents.length > usualDepth && parents.includes(value)) cannotHold("a value that holds itself");
    parents.push(value);
    path.push(key);
    const plain = visitObject(value);
    parents.pop();
    path.pop();
    return plain;
  }

  function visitObject(value: Record<string, unknown>): unknown {
    if (Array.isArray(value)) return visitList(value);
    if (Object.getPrototypeOf(value) === Object.prototype) return visitRecord(value);
    if (isSet(value) || isNumberArray(value)) return visitList([...value]);
    if (isMap(value)) return visitMap(value);
    if (boxKinds.includes(kindOf(value))) return visit(value.valueOf(), "");
    if (hidesContent(value)) cannotHold(`a value of type ${typeNameOf(value)}`);
    // Without its class, whose toJSON has been called already. The result of JSON.rawJSON() has none, and must stay.
    return visitRecord(Object.getPrototypeOf(value) ? { ...value } : value);
  }

  function visitList(list: readonly unknown[]): readonly unknown[] {
    let copy: unknown[] | undefined;
    for (let index = 0; index < list.length; index++) {
      const item = list[index];
      const plain = visit(item, index);
      if (plain === item) continue;
      copy ??= [...list];
      copy[index] = plain;
    }
    return copy ?? list;
  }

  function visitRecord(record: Record<string, unknown>): object {
    let copy: Record<string, unknown> | undefined;
    const keys = Object.keys(record);
    if (!keys.length && hidesContent(record)) cannotHold("an object that can only be iterated");
    for (const key of keys) {
      const field = record[key];
      const plain = key === "toJSON" && typeof field === "function" ? undefined : visit(field, key);
      if (plain === field) continue;
      copy ??= { ...record };
      copy[key] = plain;
    }
    return copy ?? record;
  }

  function visitMap(map: ReadonlyMap<unknown, unknown>): object {
    const entries = new Map<unknown, unknown>();
    for (const [key, value] of map) {
      const isScalar = keyTypes.includes(typeof key);
      if (!isScalar && !dialect.hasMaps) cannotHold("a Map with a key that is no text or number");
      const name = dialect.hasMaps ? visit(key, 0) : String(key);
      if (entries.has(name)) cannotHold(`a Map that has the key ${name} twice`);
      entries.set(name, visit(value, isScalar ? String(key) : "*"));
    }
    return dialect.hasMaps ? entries : Object.fromEntries(entries);
  }

  return visit(root, "");
}
