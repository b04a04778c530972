import { SourceFile } from "../code/source-file.js";

const encodingPath = "encoding.ts";

/** Functions for the styles of OpenAPI that restface has no option for. A draft gets those that it uses. */
const functions = {
  jsonText: `/** A value that travels as JSON inside a query, header or form. */
export function jsonText(value: unknown): string | undefined {
  return value === undefined ? undefined : String(json().serialize(value));
}`,

  delimited: `/** A list as \`a,b\`, or an object as \`name,a\`. \`equals\` stands between a name and its value. */
export function delimited(value: unknown, delimiter: string, equals = delimiter): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (Array.isArray(value)) return value.join(delimiter);
  if (typeof value !== "object") return String(value);
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return fields.map(([name, field]) => name + equals + field).join(delimiter);
}`,

  cookiePairs: `/** The \`Cookie\` header. A list repeats its name and an object gives its fields, unless it is among \`joined\`. */
export function cookiePairs(values: object, joined: readonly string[] = []): string[] | undefined {
  const pairs = Object.entries(values).flatMap(([name, value]): string[] => {
    if (value === undefined || value === null) return [];
    const pairOf = (items: unknown[]) => \`\${name}=\${items.map((item) => encodeURIComponent(String(item))).join()}\`;
    if (typeof value !== "object") return [pairOf([value])];
    if (Array.isArray(value)) return joined.includes(name) ? [pairOf(value)] : value.map((item) => pairOf([item]));
    if (joined.includes(name)) return [pairOf(Object.entries(value).flat())];
    const fields = Object.entries(value).map(([key, field]) => [encodeURIComponent(key), field]);
    return cookiePairs(Object.fromEntries(fields)) ?? [];
  });
  return pairs.length ? pairs : undefined;
}`,

  formFields: `/** A form's fields. A style is \`"json"\`, \`"spread"\` to send an object's own fields, or a delimiter. */
export function formFields(body: object, styles: Record<string, string> = {}): Record<string, QueryValue> {
  const fields = Object.entries(body).flatMap(([name, value]) => {
    const style = Object.hasOwn(styles, name) ? styles[name] : undefined;
    if (style === undefined || typeof value !== "object" || value === null) return [[name, value]];
    if (style === "spread") return Array.isArray(value) ? [[name, value]] : Object.entries(value);
    return [[name, style === "json" ? jsonText(value) : delimited(value, style)]];
  });
  return Object.fromEntries(fields);
}`,

  formParts: `/** The parts of a multipart body, with the media types that the API asks for. An object is sent as JSON. */
export function formParts(body: object, types: Record<string, string> = {}) {
  const parts = Object.entries(body).map(([name, value]) => {
    const type = Object.hasOwn(types, name) ? types[name] : undefined;
    const items: unknown[] = Array.isArray(value) && !type?.includes("json") ? value : [value];
    const given = items.filter((item) => item !== undefined && item !== null);
    return [name, given.map((item) => partOf(item, type))] as const;
  });
  return Object.fromEntries(parts);
}

function partOf(value: unknown, type: string | undefined) {
  if (value instanceof Blob) return { stream: value, type: value.type || type };
  return typeof value === "object" ? { json: value, type } : { text: String(value), type };
}`,
};

type FunctionName = keyof typeof functions;

export const encodingNames: readonly string[] = Object.keys(functions);

/** Imports one of the functions into a file, and returns its name. */
export function useEncoding(name: FunctionName, file: SourceFile): string {
  return file.use(name, encodingPath);
}

/** `encoding.ts` with the functions that the files use, if they use any. */
export function encodingFiles(users: readonly SourceFile[]): SourceFile[] {
  const used = new Set(users.flatMap((user) => user.importsFrom(encodingPath)));
  const file = new SourceFile(encodingPath);
  if (used.has("formFields")) {
    used.add("jsonText").add("delimited");
    file.useType("QueryValue", "restface");
  }
  if (used.has("jsonText")) file.use("json", "restface");
  for (const [name, code] of Object.entries(functions)) if (used.has(name)) file.add(code);
  return used.size ? [file] : [];
}
