import { essenceOf } from "../../../http/header-values.js";
import { hasLoneSurrogate } from "../../../platform/encodings.js";
import { isJsonPatchOperation, jsonPatchType } from "../../document/body-corrections.js";
import { type BodyFormat, formatOf, isFile, isPlainMediaType } from "../../document/media.js";
import type { Content, Operation } from "../../document/model.js";
import { flatten } from "../../document/schema/flat-schema.js";
import type { SchemaNode } from "../../document/schema/node.js";
import type { Body, BodyWriter } from "../model.js";
import type { Reading } from "../notes.js";
import { alternativesOf, fieldsOf, isComposite, resolved, string, type Type } from "../types/type.js";
import { formOf, isAddress } from "./forms.js";
import { isOneOf, oddnessOf, ranked } from "./media-types.js";

const preference: readonly BodyFormat[] = [
  "json",
  "any",
  "form",
  "multipart",
  "yaml",
  "xml",
  "text",
  "lines",
  "events",
  "bytes",
];

const json = "application/json";
const mergePatch = "application/merge-patch+json";

/** What restface labels each format with by itself. */
const ownTypes = {
  json,
  yaml: "application/yaml",
  form: "application/x-www-form-urlencoded",
  multipart: "multipart/form-data",
  text: "text/plain",
  bytes: "application/octet-stream",
};

type Writers = Omit<Body, "source">;

export function bodyOf({ body, method }: Operation, reading: Reading): Body | undefined {
  const usualTypes = [ownTypes.json, ownTypes.form, ownTypes.multipart, ownTypes.bytes];
  const offered = ranked(body?.content ?? [], preference, ({ mediaType }) => {
    return essenceOf(mediaType) === jsonPatchType ? 0.5 : oddnessOf(mediaType, usualTypes);
  });
  const [best] = offered;
  if (!body || !best) return undefined;
  if (method === "GET" || method === "HEAD") {
    const isEmpty = best.schema?.additionalProperties === false && !best.schema.properties.size;
    if (!isEmpty) reading.notes.add(body, `it is left out, as a ${method} cannot have a body`);
    return undefined;
  }
  const writers =
    uploadWriters(best, offered, reading) ??
    (method === "PATCH" ? patchWriters(best, offered, reading) : { usual: writerOf(best, reading), other: undefined });
  const { format, content } = writers.usual;
  if ((format === "text" || format === "bytes") && (offered.length > 1 || content.mediaType.includes("/*"))) {
    reading.notes.add(body, "the body has one fixed media type: set the header content-type to send another");
  } else {
    for (const other of offered) {
      const isLost = other !== writers.other?.content && other.schema?.name !== content.schema?.name;
      if (isLost) reading.notes.add(other, `the body is sent as ${content.mediaType}, whose schema is another`);
    }
  }
  return { source: body, ...writers };
}

function writerOf(content: Content, reading: Reading): BodyWriter {
  const { mediaType, place } = content;
  const type = reading.reader.read(content.schema, "request");
  const format = bodyFormatOf(content, type);
  const mediaTypes = isPlainMediaType(mediaType) && !isOneOf(mediaType, [ownTypes[format]]) ? [mediaType] : [];
  const writer = { format, type, place, content, mediaTypes, isChecked: false };
  if (format === "json" || format === "yaml") return { ...writer, isChecked: true };
  if (format === "form" || format === "multipart") return { ...writer, ...formOf(type, format, content, reading) };
  if (formatOf(mediaType) === "multipart") {
    reading.notes.add(
      content,
      "it names no parts, so pass the whole body, and its boundary in the header content-type",
    );
  } else if (alternativesOf(type).some(isComposite) && !isFile(content)) {
    reading.notes.add(content, `the body is taken as ${format}, unchecked`);
  }
  return { ...writer, type: string };
}

function bodyFormatOf(content: Content, type: Type): BodyWriter["format"] {
  const format = formatOf(content.mediaType);
  const kinds = alternativesOf(type).map(({ kind }) => kind);
  const isForm = format === "form" || format === "multipart";
  if (isForm && fieldsOf(type).some(({ name }) => hasLoneSurrogate(name))) return "bytes";
  const mayHaveFields = kinds.includes("object") || kinds.includes("unknown");
  if (format === "multipart" && (mayHaveFields || !isFile(content))) return format;
  if (isFile(content) || format === "bytes") return "bytes";
  if (format === "any") return content.schema ? "json" : "bytes";
  if (format === "form" && mayHaveFields) return format;
  if (format === "yaml" && !kinds.includes("string")) return format;
  return format === "json" ? format : "text";
}

/** For a body that may hold a file. Without one it is JSON, if that is offered too: multipart has no `null`. */
function uploadWriters(best: Content, offered: readonly Content[], reading: Reading): Writers | undefined {
  const fieldsIn = (content: Content) => fieldsOf(reading.reader.read(content.schema, "request"));
  const hasFile = (content: Content): boolean => fieldsIn(content).some((field) => field.isBinary);
  const hasAddress = ({ schema }: Content): boolean =>
    schema !== undefined && flatten(schema).some(({ properties }) => [...properties.values()].some(isSentAddress));
  const isJson = formatOf(best.mediaType) === "json";
  const multipart = offered.find((one) => formatOf(one.mediaType) === "multipart" && (hasFile(one) || hasAddress(one)));
  if (!multipart) return undefined;
  const upload = writerOf(multipart, reading);
  const jsonNames = new Set(isJson ? fieldsIn(best).map(({ name }) => name) : []);
  const fitsJson = fieldsIn(multipart).every((field) => field.isBinary || jsonNames.has(field.name));
  const isObject = resolved(reading.reader.read(best.schema, "request")).kind === "object";
  if (isJson && isObject && fitsJson && upload.format === "multipart") {
    return { usual: { ...writerOf(best, reading), isChecked: false }, other: { ...upload, when: "file" } };
  }
  return isJson && !hasFile(multipart) ? undefined : { usual: upload, other: undefined };
}

function isSentAddress(schema: SchemaNode): boolean {
  return !schema.readOnly && isAddress(schema);
}

/** An object is a merge patch (RFC 7396) where the server takes one, and a list is a JSON Patch (RFC 6902). */
function patchWriters(best: Content, offered: readonly Content[], reading: Reading): Writers {
  const offering = (essence: string) => offered.find(({ mediaType }) => essenceOf(mediaType) === essence);
  const [listContent, mergeContent] = [offering(jsonPatchType), offering(mergePatch)];
  const list = listContent && writerOf(listContent, reading);
  if (list && best === listContent) return { usual: list, other: undefined };
  const usual = writerOf(mergeContent ?? best, reading);
  if (usual.format !== "json") return { usual, other: undefined };
  if (alternativesOf(usual.type).some(({ kind }) => kind === "array")) {
    const isJsonPatch = list && isJsonPatchOperation(usual.content.schema && flatten(usual.content.schema)[0]?.items);
    return { usual: isJsonPatch ? list : usual, other: undefined };
  }
  const [own = json] = usual.mediaTypes;
  const isOneKind = offered.length === 1 && formatOf(best.mediaType) !== "any";
  const fallback = mergeContent ? offering(json)?.mediaType : mergePatch;
  const mediaTypes = fallback && !isOneKind ? [own, fallback].filter(isPlainMediaType) : usual.mediaTypes;
  return { usual: { ...usual, mediaTypes }, other: list && { ...list, when: "list" } };
}
