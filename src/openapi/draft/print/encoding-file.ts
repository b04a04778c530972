import { SourceFile } from "../code/source-file.js";

const encodingPath = "encoding.ts";

/** Functions for the styles of OpenAPI that restface has no option for. A draft gets those that it uses. */
const functions = {
  jsonText: `/** A value that travels as JSON inside a query, header or form. */
export function jsonText(value: unknown): string | undefined {
  return value === undefined ? undefined : String(json().serialize(value));
}`,

  asciiJson: `/** JSON for a header, which has no encoding for other characters than ASCII. */
export function asciiJson(value: unknown): string | undefined {
  return jsonText(value)?.replace(/[^ -~]/g, (unit) => \`\\\\u\${unit.charCodeAt(0).toString(16).padStart(4, "0")}\`);
}`,

  jsonAs: `/** JSON under another media type. */
export function jsonAs(mediaType: string): Serializer {
  return { ...json(), mediaTypes: [mediaType] };
}`,

  trusted: `/** A schema that takes any JSON value on trust. */
export function trusted<Value>(): Schema<Value> {
  return { "~standard": { validate: (value) => ({ value: value as Value }) } };
}`,

  delimited: `/** A list as \`a,b\`, or an object as \`name,a\`. \`equals\` stands between a name and its value. */
export function delimited(value: unknown, delimiter: string, equals: string = delimiter): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value !== "object") return String(value);
  const checked = (item: unknown): string => {
    if (!textOf(item).includes(delimiter)) return textOf(item);
    throw new RestError("usage", \`an item cannot hold \${JSON.stringify(delimiter)}, which separates the items\`);
  };
  const given = givenIn(value).map(([name, item]) => (Array.isArray(value) ? [item] : [name, item]));
  return given.map((parts) => parts.map(checked).join(equals)).join(delimiter);
}`,

  cookiePairs: `/** The \`Cookie\` header. A list repeats its name and an object gives its fields, unless it is among \`joined\`. */
export function cookiePairs(values: object, joined: readonly string[] = []): string[] | undefined {
  const pairOf = (name: string, items: unknown[]) => \`\${name}=\${items.map(textOf).map(encodeURIComponent).join()}\`;
  const pairs = givenIn(values).flatMap(([name, value]): string[] => {
    if (typeof value !== "object") return [pairOf(name, [value])];
    const fields = givenIn(value);
    const items = Array.isArray(value) ? fields.map(([, item]) => item) : fields.flat();
    if (joined.includes(name)) return items.length ? [pairOf(name, items)] : [];
    if (Array.isArray(value)) return items.map((item) => pairOf(name, [item]));
    return fields.flatMap(([key, field]) => [field].flat().map((item) => pairOf(encodeURIComponent(key), [item])));
  });
  return pairs.length ? pairs : undefined;
}`,

  formFields: `/**
 * A form's fields. A style is a delimiter, or \`"json"\`, or says what becomes of an object: \`"objects"\` sends it as
 * JSON, \`"spread"\` sends its fields, and \`"deep"\` sends them as \`name[field]\`.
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
    return givenIn(value).flatMap(([key, field]) => fieldsOf(\`\${name}[\${key}]\`, field, style));
  };
  const styleOf = new Map(Object.entries(styles));
  return Object.fromEntries(givenIn(body).flatMap(([name, value]) => fieldsOf(name, value, styleOf.get(name))));
}`,

  formParts: `type Part = { type: string | undefined } & ({ stream: Blob } | { json: unknown } | { text: string });

/** The parts of a multipart body, with the media types that the API asks for. An object is sent as JSON. */
export function formParts(body: object, types: Record<string, string> = {}): Record<string, Part[]> {
  const partOf = (value: unknown, type: string | undefined): Part => {
    if (isFile(value)) return { stream: value, type: value.type || type };
    if (typeof value !== "object") return { text: String(value), type };
    if (type === undefined || type.includes("json")) return { json: value, type };
    throw new RestError("usage", \`a part in \${type} must be given as text or as a Blob\`);
  };
  const typeOf = new Map(Object.entries(types));
  const parts = givenIn(body).map(([name, value]) => {
    return [name, givenIn([value].flat()).map(([, item]) => partOf(item, typeOf.get(name)))];
  });
  return Object.fromEntries(parts);
}`,

  hasFile: `/** Whether a body has to be multipart. */
export function hasFile(body: object): boolean {
  return Object.values(body).flat().some(isFile);
}`,

  withoutNull: `/** A body that holds a file. Multipart cannot write \`null\`, and leaving the field out would mean something else. */
export function withoutNull(body: object): object {
  const [name] = Object.entries(body).find(([, value]) => value === null) ?? [];
  if (name === undefined) return body;
  throw new RestError("usage", \`\${name} cannot be null beside a file: leave it out, or send it in a call without one\`);
}`,

  isFile: `/** It does not use \`instanceof\`, as a \`Blob\` may come from another realm or a polyfill. */
function isFile(value: unknown): value is Blob {
  return typeof Object(value).slice === "function" && "size" in Object(value);
}`,

  givenIn: `/** The fields or items that are neither \`null\` nor \`undefined\`. */
function givenIn(value: object): [string, NonNullable<unknown>][] {
  return Object.entries(value).filter(([, field]) => field !== undefined && field !== null);
}`,

  textOf: `function textOf(value: unknown): string {
  return typeof value === "object" ? String(json().serialize(value)) : String(value);
}`,
};

const imports = { values: ["json", "RestError"], types: ["QueryValue", "Schema", "Serializer"] };

/** Imports one of the functions into a file, and returns its name. */
export function useEncoding(name: keyof typeof functions, file: SourceFile): string {
  return file.use(name, encodingPath);
}

/** `encoding.ts` with the functions that the files use, if they use any, and those that these use. */
export function encodingFiles(users: readonly SourceFile[]): SourceFile[] {
  const used = new Set(users.flatMap((user) => user.importsFrom(encodingPath)));
  const file = new SourceFile(encodingPath);
  const codes = new Map(Object.entries(functions));
  for (const name of used) {
    const code = codes.get(name)?.replace(/\/\*\*.*?\*\/|"json"|\{ json:/gs, "") ?? "";
    const mentions = (word: string): boolean => new RegExp(`\\b${word}\\b`).test(code);
    for (const other of codes.keys()) if (mentions(other)) used.add(other);
    for (const value of imports.values.filter(mentions)) file.use(value, "restface");
    for (const type of imports.types.filter(mentions)) file.useType(type, "restface");
  }
  for (const [name, code] of codes) if (used.has(name)) file.add(code);
  return used.size ? [file] : [];
}
