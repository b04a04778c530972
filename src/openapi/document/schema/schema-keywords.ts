import { isRecord } from "../../../platform/records.js";
import type { Cursor } from "../source/cursor.js";
import type { Bounds, JsonType, SchemaNode, XmlForm } from "./node.js";

export type Mutable<Fields> = { -readonly [Name in keyof Fields]: Fields[Name] };

const none: readonly never[] = [];
const noEntries: ReadonlyMap<string, never> = new Map<string, never>();
const noNames: ReadonlySet<string> = new Set();

/** A schema that allows everything. */
export function blankSchema(place: string): Mutable<SchemaNode> {
  return {
    place,
    name: undefined,
    title: undefined,
    description: undefined,
    deprecated: false,
    readOnly: false,
    writeOnly: false,
    types: undefined,
    statesType: false,
    nullable: false,
    values: undefined,
    isConst: false,
    format: undefined,
    contentMediaType: undefined,
    default: undefined,
    examples: none,
    bounds: {},
    properties: noEntries,
    required: noNames,
    patternProperties: noEntries,
    additionalProperties: undefined,
    prefixItems: none,
    items: undefined,
    allOf: none,
    oneOf: none,
    anyOf: none,
    discriminator: undefined,
    conditions: noEntries,
    xml: undefined,
  };
}

/** A union that the document does not have itself, such as that of its webhooks' payloads. */
export function oneOfSchemas(place: string, branches: readonly SchemaNode[]): SchemaNode {
  return { ...blankSchema(place), oneOf: [...new Set(branches)] };
}

/** The keywords that count beside a `$ref` in every version. Before 3.1 they should not, but authors mean them. */
export const annotations = ["description", "deprecated", "readOnly", "writeOnly", "nullable", "x-nullable"];

export function readAnnotations(schema: Mutable<SchemaNode>, cursor: Cursor): void {
  schema.description = cursor.text("description");
  schema.deprecated = cursor.flag("deprecated");
  schema.readOnly = cursor.flag("readOnly");
  schema.writeOnly = cursor.flag("writeOnly");
  schema.nullable = cursor.flag("nullable") || cursor.flag("x-nullable");
}

/** Reads the keywords that hold no other schema. */
export function readOwnKeywords(schema: Mutable<SchemaNode>, cursor: Cursor, note: (message: string) => void): void {
  const written = Array.isArray(cursor.get("type"))
    ? cursor.items("type").map(({ value }) => value)
    : [cursor.get("type")];
  const typeNames = cursor.at("type").exists ? written.map((name) => String(name).toLowerCase()) : undefined;
  const listed = listedValues(cursor);
  schema.title = cursor.text("title");
  const encoding = cursor.text("contentEncoding")?.toLowerCase();
  schema.format = typeNames?.includes("file") || encoding === "binary" ? "binary" : cursor.text("format");
  if (encoding === undefined || encoding === "binary") schema.contentMediaType = cursor.text("contentMediaType");
  schema.default = cursor.get("default");
  schema.examples = examplesOf(cursor);
  schema.bounds = boundsOf(cursor);
  schema.xml = xmlFormOf(cursor.at("xml"));
  if (cursor.get("required")) schema.required = requiredNames(cursor);

  schema.types = typeNames ? typesOf(typeNames, note) : impliedTypes(cursor, schema);
  // Swagger 2.0 has no unions, so documents that began there say it in the format.
  if (schema.format === "int-or-string" && schema.types) schema.types = ["string", "integer"];
  schema.isConst = cursor.get("const") !== undefined;
  schema.statesType = typeNames !== undefined;
  const typeAllowsNull = typeNames?.includes("null") ?? listed !== undefined;
  schema.nullable ||= typeAllowsNull && (listed?.includes(null) ?? true);
  if (listed) readValues(schema, listed, note);
}

function readValues(schema: Mutable<SchemaNode>, listed: readonly unknown[], note: (message: string) => void): void {
  const fits = (value: unknown): boolean => schema.types?.some((type) => isOfType(value, type)) ?? true;
  const given = listed.filter((value) => value !== null);
  if (given.length === 0 && schema.nullable) {
    schema.types = [];
  } else if (given.some(fits)) {
    const converted = given.filter((value) => !fits(value)).map(respelled);
    schema.values = [...new Set([...given, ...converted].filter(fits))];
    const losesNull = given.length < listed.length && !schema.nullable;
    if (losesNull || !converted.every(fits)) note("a value of its enum is not of its type, and is left out");
  } else {
    note("no value of its enum is of its type, so the enum is passed over");
  }
}

/** The value with quotes or without them, which authors forget in YAML: `720` for `"720"`, and the reverse. */
function respelled(value: unknown): unknown {
  if (typeof value === "object") return value;
  if (typeof value !== "string") return String(value);
  if (value === "true" || value === "false") return value === "true";
  return /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : value;
}

function listedValues(cursor: Cursor): readonly unknown[] | undefined {
  if (cursor.get("const") !== undefined) return [cursor.get("const")];
  const values = cursor.get("enum");
  return Array.isArray(values) && values.length > 0 ? values : undefined;
}

const jsonTypes: readonly JsonType[] = ["string", "number", "integer", "boolean", "array", "object"];

function typesOf(names: readonly string[], note: (message: string) => void): JsonType[] | undefined {
  const types = new Set<JsonType>();
  for (const name of names) {
    if (name === "null") continue;
    const type = name === "file" ? "string" : jsonTypes.find((known) => known === name);
    if (!type) {
      note(`${JSON.stringify(name)} is not a type, so any value is allowed`);
      return undefined;
    }
    types.add(type);
  }
  return [...types];
}

/** The types that a schema without `type` describes, and those that its own examples have beside them. */
function impliedTypes(
  cursor: Cursor,
  { examples, default: preset, bounds, required }: SchemaNode,
): JsonType[] | undefined {
  const types = new Set<JsonType>();
  const isMap = isRecord(cursor.get("additionalProperties") ?? cursor.get("unevaluatedProperties"));
  if (cursor.get("properties") || isMap) types.add("object");
  if (cursor.get("items") || cursor.get("prefixItems")) types.add("array");
  const shown = [...examples, preset].flatMap((value) => jsonTypes.find((type) => isOfType(value, type)) ?? []);
  if (types.size === 0 && required.size > 0 && shown.length > 0) types.add("object");
  if (types.size === 0) return undefined;
  if (bounds.minItems !== undefined || bounds.maxItems !== undefined || bounds.uniqueItems) types.add("array");
  return [...new Set([...types, ...shown])];
}

export function isOfType(value: unknown, type: JsonType): boolean {
  if (type === "array") return Array.isArray(value);
  if (type === "object") return isRecord(value);
  if (typeof value === "bigint") return type === "integer" || type === "number";
  return type === "integer" ? Number.isInteger(value) : typeof value === type;
}

function examplesOf(cursor: Cursor): readonly unknown[] {
  const [one, several] = [cursor.get("example"), cursor.get("examples")];
  if (Array.isArray(several)) return several;
  return one === undefined ? none : [one];
}

const numericBounds = [
  "minimum",
  "maximum",
  "exclusiveMinimum",
  "exclusiveMaximum",
  "multipleOf",
  "minLength",
  "maxLength",
  "minItems",
  "maxItems",
  "minProperties",
  "maxProperties",
] as const;

function boundsOf(cursor: Cursor): Bounds {
  const bounds: Mutable<Bounds> = {};
  for (const name of numericBounds) {
    const value = cursor.get(name);
    if (typeof value === "number" && Number.isFinite(value)) bounds[name] = value;
  }
  if (bounds.multipleOf !== undefined && bounds.multipleOf <= 0) delete bounds.multipleOf;
  // Before 3.1, these two are flags on `minimum` and `maximum`.
  if (cursor.flag("exclusiveMinimum") && bounds.minimum !== undefined) bounds.exclusiveMinimum = bounds.minimum;
  if (cursor.flag("exclusiveMaximum") && bounds.maximum !== undefined) bounds.exclusiveMaximum = bounds.maximum;
  if (cursor.flag("uniqueItems")) bounds.uniqueItems = true;
  const pattern = cursor.text("pattern");
  if (pattern) bounds.pattern = pattern;
  return bounds;
}

function xmlFormOf(xml: Cursor): XmlForm | undefined {
  if (!xml.exists) return undefined;
  return {
    name: xml.text("name"),
    prefix: xml.text("prefix"),
    namespace: xml.text("namespace"),
    attribute: xml.flag("attribute"),
    wrapped: xml.flag("wrapped"),
  };
}

/** Some documents have `[""]` for an empty list. */
function requiredNames(cursor: Cursor): Set<string> {
  const names = new Set(cursor.texts("required"));
  if (!cursor.at("properties").at("").exists) names.delete("");
  return names;
}
