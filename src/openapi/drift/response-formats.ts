import type { ValidationIssue } from "../../errors/rest-error.js";
import { essenceOf } from "../../http/header-values.js";
import { stringifyWithBigInts } from "../../serializers/json/json-bigint.js";
import { writeXml } from "../../serializers/xml/xml-writer.js";
import { type BodyFormat, formatOf } from "../document/media.js";
import type { Content } from "../document/model.js";
import { flatten } from "../document/schema/flat-schema.js";
import type { SchemaNode } from "../document/schema/node.js";
import { rootNameOf, xmlTreeOf } from "./xml-values.js";

/** A body that a response may have, in a format that can be written. */
export interface BodyKind {
  readonly mediaType: string;
  /** Of the body, or of each item of a stream. */
  readonly schema: SchemaNode;
  /** Undefined for a value that the format cannot hold. */
  write(value: unknown): string | undefined;
  /** Translates an issue's path from what the format reads to the value. */
  locate(issue: ValidationIssue): ValidationIssue;
}

const writtenFormats: ReadonlySet<BodyFormat> = new Set(["json", "yaml", "xml", "events", "lines"]);

export function isWritable(mediaType: string): boolean {
  return writtenFormats.has(formatOf(mediaType));
}

/**
 * The contents that a server may send for a type of `Accept`: those of that very type, else those of its format,
 * else those whose label is loose or evidently wrong, such as `text/plain` for an object.
 */
export function contentsFor(accepted: string, contents: readonly Content[]): Content[] {
  const format = formatOf(accepted);
  const tests: ((content: Content) => boolean)[] = [
    ({ mediaType }) => essenceOf(mediaType) === essenceOf(accepted),
    ({ mediaType }) => formatOf(mediaType) === format,
    ({ mediaType }) =>
      formatOf(mediaType) === "any" || essenceOf(mediaType) === essenceOf(accepted).replace(/\/.*/, "/*"),
    ({ mediaType, schema }) => format === "json" && !isWritable(mediaType) && schema !== undefined && !isText(schema),
    // Many streams of lines are labelled as JSON.
    ({ mediaType }) => format === "lines" && formatOf(mediaType) === "json",
  ];
  return tests.map((test) => contents.filter(test)).find(({ length }) => length > 0) ?? [];
}

/** Undefined where the document does not say enough to write a body. */
export function bodyKindOf(mediaType: string, content: Content): BodyKind | undefined {
  const format = formatOf(mediaType);
  const isStream = format === "events" || format === "lines";
  const schema = isStream ? itemSchemaOf(content, format) : content.schema;
  if (!schema || !isWritable(mediaType) || flatten(schema).some((flat) => flat.format === "binary")) return undefined;
  if (format === "xml") return xmlKind(mediaType, schema);
  function write(value: unknown): string | undefined {
    // JSON is YAML too.
    const json = stringifyWithBigInts(value);
    if (format !== "events") return format === "lines" ? `${json}\n` : json;
    // Text in an event is a marker, such as [DONE], and no JSON.
    return typeof value === "string" ? undefined : `data: ${json}\n\n`;
  }
  return { mediaType, schema, write, locate: (issue) => issue };
}

function xmlKind(mediaType: string, schema: SchemaNode): BodyKind | undefined {
  const rootName = rootNameOf(schema);
  if (rootName === undefined || isText(schema)) return undefined;
  return {
    mediaType,
    schema,
    write(value) {
      try {
        return writeXml(xmlTreeOf(value, schema, rootName));
      } catch {
        // A property's name need not be one that XML allows.
        return undefined;
      }
    },
    // Wrappers and renamed elements make the tree's path unlike the value's, so it only adds to the reason.
    locate: ({ path, message }) => ({ path: [], message: path.length > 0 ? `${path.join(".")}: ${message}` : message }),
  };
}

const eventFields = new Set(["data", "event", "id", "retry"]);

/** Documents describe a stream by its item, by a list of its items, or, for events, by the event around its data. */
function itemSchemaOf({ schema, itemSchema }: Content, format: BodyFormat): SchemaNode | undefined {
  const whole = itemSchema ?? schema;
  const item = (!itemSchema && whole && flatten(whole)[0]?.items) || whole;
  const fields = item && flatten(item)[0]?.properties;
  const isEvent = format === "events" && [...(fields?.keys() ?? [])].every((name) => eventFields.has(name));
  const data = (isEvent && (itemSchema || fields?.has("event")) && fields?.get("data")) || item;
  return data && !isText(data) ? data : undefined;
}

function isText(schema: SchemaNode): boolean {
  return flatten(schema).every(({ types }) => types?.every((type) => type === "string") ?? true);
}
