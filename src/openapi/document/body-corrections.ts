// What generators commonly get wrong about a request's body. A draft and the drift check both read it corrected.

import { essenceOf } from "../../http/header-values.js";
import { formatOf } from "./media.js";
import type { Content, Operation } from "./model.js";
import { flatten } from "./schema/flat-schema.js";
import type { SchemaNode } from "./schema/node.js";
import { blankSchema } from "./schema/schema-keywords.js";

export const jsonPatchType = "application/json-patch+json";

export function withCorrectedBody(operation: Operation): Operation {
  const { body, method } = operation;
  if (!body) return operation;
  const listed = method === "PATCH" ? body.content.map(withListOfChanges) : body.content;
  return { ...operation, body: { ...body, content: [...listed, ...impliedMultipart(listed)] } };
}

/** Whether a schema is that of one change in a JSON Patch (RFC 6902, 4). */
export function isJsonPatchOperation(schema: SchemaNode | undefined): schema is SchemaNode {
  const flats = schema ? flatten(schema) : [];
  return flats.some(({ properties }) => properties.has("op") && properties.has("path"));
}

/** A JSON Patch is a list, whatever its schema says. */
function withListOfChanges(content: Content): Content {
  const { mediaType, schema, place } = content;
  const isList = schema && flatten(schema).some(({ types }) => types?.includes("array"));
  if (essenceOf(mediaType) !== jsonPatchType || isList) return content;
  const items = isJsonPatchOperation(schema) ? schema : jsonPatchOperation;
  return { ...content, schema: { ...blankSchema(place), types: ["array"], items } };
}

const text: SchemaNode = { ...blankSchema(jsonPatchType), types: ["string"], examples: ["/name"] };

const jsonPatchOperation: SchemaNode = {
  ...blankSchema(jsonPatchType),
  title: "JsonPatchOperation",
  types: ["object"],
  properties: new Map([
    ["op", { ...text, examples: [], values: ["remove", "add", "replace", "move", "copy", "test"] }],
    ["path", text],
    ["from", text],
    ["value", blankSchema(jsonPatchType)],
  ]),
  required: new Set(["op", "path"]),
};

/** A generator that is not told a handler's media type lists its file arguments as the fields of a JSON object. */
function impliedMultipart(contents: readonly Content[]): Content[] {
  const [only, ...others] = contents;
  if (!only?.schema || only.schema.name || others.length || formatOf(only.mediaType) !== "json") return [];
  const fields = [...only.schema.properties.values()].flatMap((field) => flatten(field));
  const hasFile = fields.some((field) => (field.items ?? field).format === "binary");
  return hasFile ? [{ ...only, mediaType: "multipart/form-data" }] : [];
}
