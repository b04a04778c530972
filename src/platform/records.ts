import { refuse } from "../errors/rest-error.js";

/** Accepts interfaces too, which `Record<string, Value>` refuses for want of an index signature. */
export type RecordOf<Fields, Value> = object & { readonly [Name in keyof Fields]: Value };

/** Whether the value keeps its data in its properties. A `Map` or `Headers` does not, and would read as empty. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !(Symbol.iterator in value);
}

export function entriesOf(record: unknown, what: string): [string, unknown][] {
  return isRecord(record)
    ? Object.entries(record)
    : refuse(`${what} must be a plain object, as Object.fromEntries() makes`);
}

export function listOf<Item>(value: Item | readonly Item[]): readonly Item[] {
  return Array.isArray(value) ? value : [value as Item];
}
