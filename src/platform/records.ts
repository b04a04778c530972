import { refuse } from "../errors/rest-error.js";
import { hasMethod, isObject, isSet, kindOf } from "./kinds.js";

/** Accepts interfaces too, which `Record<string, Value>` rejects for want of an index signature. */
export type RecordOf<Fields, Value> = object & { readonly [Name in keyof Fields]: Value };

/** Whether the value keeps its data in its properties. A `Map`, a `Blob` or a promise does not, and would read as empty. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (!isObject(value) || Symbol.iterator in value || hasMethod(value, "append")) return false;
  return kindOf(value) === "Object" || Object.keys(value).length > 0;
}

/** `Headers`, `URLSearchParams` or `FormData`, in which a name may repeat. */
function isFieldList(value: unknown): value is Iterable<[string, unknown]> {
  return hasMethod(value, "append") && hasMethod(value, Symbol.iterator);
}

/** The names and values of a record or a list of fields, in order. */
export function entriesOf(fields: unknown, what: string): [string, unknown][] {
  if (isRecord(fields)) return Object.entries(fields);
  return isFieldList(fields) ? [...fields] : refuse(`${what} must be a plain object, as Object.fromEntries() makes`);
}

/** The members of an array or a `Set`, and nothing for any other value. */
export function membersOf(value: unknown): readonly unknown[] | undefined {
  return Array.isArray(value) || isSet(value) ? Array.from(value) : undefined;
}

export function listOf<Item>(value: Item | readonly Item[]): readonly Item[] {
  return isList(value) ? value : [value];
}

function isList<Item>(value: Item | readonly Item[]): value is readonly Item[] {
  return Array.isArray(value);
}
