import { isRecord, listOf } from "../../platform/records.js";
import { anything, flatten } from "../document/schema/flat-schema.js";
import type { SchemaNode, XmlForm } from "../document/schema/node.js";
import { flattenWithSubtypes } from "../document/schema/tags.js";
import type { WireFields, WireValue } from "./wire-values.js";

// Between values and the trees of `xml()`, by the rules of OpenAPI's XML Object.

interface Layout {
  readonly xml: XmlForm | undefined;
  readonly isList: boolean;
  readonly items: SchemaNode;
  readonly properties: ReadonlyMap<string, SchemaNode>;
}

const layouts = new WeakMap<SchemaNode, Layout>();

function layoutOf(schema: SchemaNode): Layout {
  const known = layouts.get(schema);
  if (known) return known;
  const flats = flatten(schema);
  const layout = {
    xml: schema.xml ?? flats.flatMap(({ parts }) => parts).find((part) => part.xml)?.xml,
    isList: flats.some(({ types }) => types?.includes("array")),
    items: flats.find((flat) => flat.items)?.items ?? anything,
    properties: new Map([...flattenWithSubtypes(schema), ...flats].flatMap((flat) => [...flat.properties])),
  };
  layouts.set(schema, layout);
  return layout;
}

function nameOf(schema: SchemaNode, fallback: string): string {
  const { xml } = layoutOf(schema);
  return `${xml?.prefix ? `${xml.prefix}:` : ""}${xml?.name ?? fallback}`;
}

/** The key of a property in its parent's tree. */
function keyOf(name: string, schema: SchemaNode): string {
  const { xml, isList, items } = layoutOf(schema);
  if (isList && !xml?.wrapped) return nameOf(items, name);
  return `${xml?.attribute ? "@" : ""}${nameOf(schema, name)}`;
}

/** Undefined when the document gives the root element no name. */
export function rootNameOf(schema: SchemaNode): string | undefined {
  return nameOf(schema, schema.name ?? schema.allOf[0]?.name ?? "") || undefined;
}

export function xmlTreeOf(value: unknown, schema: SchemaNode, rootName: string): object {
  return { [rootName]: elementOf(value, schema, schema.name ?? rootName) };
}

function elementOf(value: unknown, schema: SchemaNode, name: string): unknown {
  const { xml, items, properties } = layoutOf(schema);
  const namespace = xml?.namespace ? { [xml.prefix ? `@xmlns:${xml.prefix}` : "@xmlns"]: xml.namespace } : undefined;
  if (Array.isArray(value)) {
    const itemName = nameOf(items, name);
    return { ...namespace, [itemName]: value.map((item) => elementOf(item, items, itemName)) };
  }
  if (!isRecord(value)) return namespace ? { ...namespace, "#text": String(value ?? "") } : String(value ?? "");
  const fields = Object.entries(value).map(([key, field]) => {
    const property = properties.get(key) ?? anything;
    const layout = layoutOf(property);
    if (layout.xml?.attribute) return [keyOf(key, property), String(field ?? "")];
    const isUnwrapped = Array.isArray(field) && !layout.xml?.wrapped;
    const content = isUnwrapped
      ? field.map((item) => elementOf(item, layout.items, key))
      : elementOf(field, property, nameOf(property, key));
    return [keyOf(key, property), content];
  });
  return { ...namespace, ...Object.fromEntries(fields) };
}

/** The way back, from a tree with its root element. */
export function wireValueOfXml(tree: unknown, schema: SchemaNode): WireValue {
  return wireValueOf(isRecord(tree) ? Object.values(tree)[0] : "", schema);
}

function wireValueOf(element: unknown, schema: SchemaNode): WireValue {
  const { isList, items, properties } = layoutOf(schema);
  if (Array.isArray(element)) return element.map((item) => wireValueOf(item, schema));
  const entries = isRecord(element) ? Object.entries(element).filter(([key]) => !key.startsWith("@xmlns")) : [];
  if (isList) return entries.flatMap(([, children]) => listOf(children)).map((item) => wireValueOf(item, items));
  if (properties.size === 0 && isRecord(element) && "#text" in element) return String(element["#text"]);
  if (!isRecord(element) && (properties.size === 0 || element !== "")) return String(element);
  const byKey = new Map(Array.from(properties, ([name, property]) => [keyOf(name, property), { name, property }]));
  const fields: WireFields = new Map();
  for (const [key, child] of entries) {
    const { name, property } = byKey.get(key) ?? { name: key, property: anything };
    const layout = layoutOf(property);
    const isUnwrapped = layout.isList && !layout.xml?.wrapped;
    fields.set(
      name,
      isUnwrapped ? listOf(child).map((item) => wireValueOf(item, layout.items)) : wireValueOf(child, property),
    );
  }
  return fields;
}
