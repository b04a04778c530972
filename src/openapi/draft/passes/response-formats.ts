// How one content of a response is read, where its media type alone would mislead.

import { essenceOf } from "../../../http/header-values.js";
import { formatOf, isFile } from "../../document/media.js";
import type { Content, ResponseNode } from "../../document/model.js";
import { flatten } from "../../document/schema/flat-schema.js";
import type { ResponseDeclaration, Status } from "../model.js";
import type { Reading } from "../notes.js";
import {
  alternativesOf,
  fieldsOf,
  isComposite,
  type ObjectType,
  resolved,
  string,
  type Type,
  unknown,
} from "../types/type.js";

export type Format = ResponseDeclaration["format"];

/** Media types that write the same data as JSON does. */
const notations = /[/+.-](json|xml|ya?ml|cbor|cbor-seq|protobuf|msgpack|bson|smile)$/;

function isError(status: Status): boolean {
  return !/^[123]/.test(String(status));
}

/** Whether a content is more than the chosen one's data in another notation. */
export function offersMore(other: Content, chosen: Content, { reader }: Reading): boolean {
  const format = formatOf(other.mediaType);
  if (format === "events" || format === "lines" || isFile(other)) return true;
  const type = reader.read(other.schema, "response");
  const isSame = type === reader.read(chosen.schema, "response");
  // Frameworks list it beside JSON for every response.
  if (essenceOf(other.mediaType) === "text/plain") return !isSame || !alternativesOf(type).some(isComposite);
  const isNotation =
    format === "any" || (notations.test(essenceOf(other.mediaType)) && !/^image/i.test(other.mediaType));
  return !isNotation || (!isSame && other.schema !== undefined);
}

export function declarationOf(
  content: Content,
  { status, description }: ResponseNode,
  { reader, notes }: Reading,
  usual?: Content,
): ResponseDeclaration {
  const type = reader.read(content.itemSchema ?? content.schema, "response");
  const format = isError(status) ? errorFormatOf(content, type) : formatIn(content, type, description);
  const orText = isError(status) && (format === "json" || format === "yaml" || format === "xml");
  const declaration = { statuses: [status] as const, format, type: unknown, place: content.place, orText, content };
  const mayBeBare = format === "json" && !orText && resolved(type) === string;
  if (format === "json" || format === "yaml") return { ...declaration, type, mayBeBare };
  if (format === "events" || format === "lines") {
    // The schema of a whole page, which some documents repeat for the stream of its changes.
    const isPage = !content.itemSchema && usual && type === reader.read(usual.schema, "response") && holdsList(type);
    if (isPage) notes.add(content, "its schema is that of the whole response, so the items are not checked");
    return isPage ? declaration : { ...declaration, type: itemTypeOf(type, format) };
  }
  if (alternativesOf(type).some(isComposite) && !isFile(content) && !usual && format !== "any") {
    notes.add(content, `it is read as ${format}, and its schema is not checked`);
  }
  return declaration;
}

function formatIn(content: Content, type: Type, description = ""): Format {
  const format = formatOf(content.mediaType);
  const { kind } = resolved(type);
  if (format === "events" || format === "lines") return format;
  if (isFile(content) || format === "multipart") return "bytes";
  if (format === "form" || (kind === "string" && ["any", "xml", "yaml"].includes(format))) return "text";
  if (format !== "any" && format !== "json") return format;
  // A handler that may return anything is described as an object of no shape, in any format.
  if (kind === "unknown" || (format === "any" && isShapeless(content))) return "any";
  // Gateways describe a stream of messages by one of them, under the label of JSON.
  const names = fieldsOf(type)
    .map(({ name }) => name.replace("_t", "T"))
    .sort()
    .join();
  if (names === "error,result" && /\bstreaming\b/i.test(description)) return "lines";
  // They also describe a raw body by the message that carries it to them.
  return names === "contentType,data,extensions" ? "any" : "json";
}

function isShapeless({ schema }: Content): boolean {
  return (schema ? flatten(schema) : []).every(({ types, properties, additionalProperties }) => {
    return types?.includes("object") && !properties.size && additionalProperties === undefined;
  });
}

/** Swagger 2.0 gives errors the media types of the success, though an error is JSON beside a download too. */
function errorFormatOf(content: Content, type: Type): Format {
  const format = formatIn(content, type);
  if (resolved(type).kind === "unknown" && format !== "xml") return "any";
  if (format === "xml" || format === "yaml" || format === "json") return format;
  if (alternativesOf(type).some(isComposite)) return "json";
  return format === "text" ? format : "any";
}

function holdsList(type: Type): boolean {
  const lists = fieldsOf(type).flatMap((field) => alternativesOf(field.type).filter((one) => one.kind === "array"));
  return lists.some(({ item }) => fieldsOf(item).length > 0);
}

/** Documents describe a stream by one item, by the list of its items, or as text. */
function itemTypeOf(given: Type, format: "events" | "lines"): Type {
  const whole = resolved(given);
  const item = whole.kind === "array" ? whole.item : given;
  const objects = alternativesOf(item).filter((type) => type.kind === "object");
  return !objects.length || (format === "events" && objects.every(isEventFrame)) ? unknown : item;
}

/** Whether an object is a whole event, or a framework's emitter of events, and so says nothing of their data. */
function isEventFrame({ fields }: ObjectType): boolean {
  const names = fields.map(({ name }) => name);
  if (names.join() === "timeout" || names.includes("reconnectionInterval")) return true;
  return names.includes("data") && names.every((name) => /^(data|event|id|retry|comment)$/.test(name));
}
