import { json, type QueryValue, RestError } from "restface";

/** A value that travels as JSON inside a query, header or form. */
export function jsonText(value: unknown): string | undefined {
  return value === undefined ? undefined : String(json().serialize(value));
}

/** A list as `a,b`, or an object as `name,a`. `equals` stands between a name and its value. */
export function delimited(value: unknown, delimiter: string, equals: string = delimiter): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value !== "object") return String(value);
  const checked = (item: unknown): string => {
    if (!textOf(item).includes(delimiter)) return textOf(item);
    throw new RestError("usage", `an item cannot hold ${JSON.stringify(delimiter)}, which separates the items`);
  };
  const given = givenIn(value).map(([name, item]) => (Array.isArray(value) ? [item] : [name, item]));
  return given.map((parts) => parts.map(checked).join(equals)).join(delimiter);
}

/**
 * A form's fields. A style is a delimiter, or `"json"`, or says what becomes of an object: `"objects"` sends it as
 * JSON, `"spread"` sends its fields, and `"deep"` sends them as `name[field]`.
 */
export function formFields(body: object, styles: Record<string, string> = {}): Record<string, QueryValue> {
  const fieldsOf = (name: string, value: NonNullable<unknown>, style: string | undefined): [string, QueryValue][] => {
    if (style === "json") return [[name, jsonText(value)]];
    if (style === undefined || typeof value !== "object") return [[name, value]];
    const isList = Array.isArray(value);
    if (style === "objects") return [[name, isList ? givenIn(value).map(([, item]) => textOf(item)) : textOf(value)]];
    if (style === "spread") return isList ? [[name, value]] : givenIn(value);
    if (style !== "deep") return [[name, delimited(value, style)]];
    if (isList && value.every((item) => typeof item !== "object")) return [[name, value]];
    return givenIn(value).flatMap(([key, field]) => fieldsOf(`${name}[${key}]`, field, style));
  };
  const styleOf = new Map(Object.entries(styles));
  return Object.fromEntries(givenIn(body).flatMap(([name, value]) => fieldsOf(name, value, styleOf.get(name))));
}

type Part = { type: string | undefined } & ({ stream: Blob } | { json: unknown } | { text: string });

/** The parts of a multipart body, with the media types that the API asks for. An object is sent as JSON. */
export function formParts(body: object, types: Record<string, string> = {}): Record<string, Part[]> {
  const partOf = (value: unknown, type: string | undefined): Part => {
    if (isFile(value)) return { stream: value, type: value.type || type };
    if (typeof value !== "object") return { text: String(value), type };
    if (type === undefined || type.includes("json")) return { json: value, type };
    throw new RestError("usage", `a part in ${type} must be given as text or as a Blob`);
  };
  const typeOf = new Map(Object.entries(types));
  const parts = givenIn(body).map(([name, value]) => {
    return [name, givenIn([value].flat()).map(([, item]) => partOf(item, typeOf.get(name)))];
  });
  return Object.fromEntries(parts);
}

/** It does not use `instanceof`, as a `Blob` may come from another realm or a polyfill. */
function isFile(value: unknown): value is Blob {
  return typeof Object(value).slice === "function" && "size" in Object(value);
}

/** The fields or items that are neither `null` nor `undefined`. */
function givenIn(value: object): [string, NonNullable<unknown>][] {
  return Object.entries(value).filter(([, field]) => field !== undefined && field !== null);
}

function textOf(value: unknown): string {
  return typeof value === "object" ? String(json().serialize(value)) : String(value);
}
