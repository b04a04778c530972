import { hasMethod, isObject } from "../platform/kinds.js";

/**
 * Whether two values are the same in depth. A field that is `undefined` counts as absent. With `mayLose`, `actual`
 * may lack fields that `expected` has, as it does once a schema has stripped unknown ones.
 */
export function isSameValue(expected: unknown, actual: unknown, mayLose = false): boolean {
  if (!isObject(expected) || !isObject(actual)) return expected === actual || Object.is(expected, actual);
  if (isIterable(expected) || isIterable(actual)) {
    if (!isIterable(expected) || !isIterable(actual) || Array.isArray(expected) !== Array.isArray(actual)) return false;
    const items = [...expected];
    const others = [...actual];
    return items.length === others.length && items.every((item, index) => isSameValue(item, others[index], mayLose));
  }
  // A date, or another value type that keeps its state out of its fields.
  if ("toJSON" in expected || "toJSON" in actual) return JSON.stringify(expected) === JSON.stringify(actual);
  const names = Object.keys(mayLose ? actual : { ...expected, ...actual });
  return names.every((name) => isSameValue(expected[name], actual[name], mayLose));
}

function isIterable(value: unknown): value is Iterable<unknown> {
  return hasMethod(value, Symbol.iterator);
}
