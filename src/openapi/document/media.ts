import { essenceOf } from "../../http/header-values.js";
import type { Content } from "./model.js";
import { flatten } from "./schema/flat-schema.js";
import type { SchemaNode } from "./schema/node.js";

export type BodyFormat = "json" | "xml" | "yaml" | "events" | "lines" | "form" | "multipart" | "text" | "any" | "bytes";

const formatsBySubtype = new Map<string, BodyFormat>([
  ["json", "json"],
  ["xml", "xml"],
  ["yaml", "yaml"],
  ["yml", "yaml"],
  ["event-stream", "events"],
  ["ndjson", "lines"],
  ["jsonl", "lines"],
  ["jsonlines", "lines"],
  ["json-lines", "lines"],
  ["www-form-urlencoded", "form"],
]);

/** The format of a media type, by its subtype or its suffix (RFC 6838, 4.2.8). */
export function formatOf(mediaType: string): BodyFormat {
  const [type = "", subtype = ""] = essenceOf(mediaType).split("/");
  if (type === "*" || (type === "application" && subtype === "*")) return "any";
  if (type === "multipart") return "multipart";
  if (type === "image") return "bytes";
  // A stream of JSON values, as `application/stream+json` and `application/json;stream=watch` are.
  if (/^(x-)?(stream\+json|json-stream)$/.test(subtype) || /json\s*;(.*;)?\s*stream=/i.test(mediaType)) return "lines";
  const name = subtype.slice(subtype.lastIndexOf("+") + 1).replace(/^x-/, "");
  if (name.startsWith("amz-json")) return "json";
  return formatsBySubtype.get(name) ?? (type === "text" ? "text" : "bytes");
}

/** Whether the document says that the body is a file, whatever its media type. */
export function isFile({ schema, mediaType }: Content): boolean {
  const formatIn = (node: SchemaNode | undefined): string | undefined => node && flatten(node)[0]?.format;
  const format = formatIn(schema);
  if (format === "binary" || format === "file") return true;
  // Generators write Java's `byte[]` so. Only in a notation such as JSON does it mean base64.
  return formatOf(mediaType) === "any" && (format === "byte" || formatIn(schema?.items) === "byte");
}

/** Whether a media type or a range can stand in `Accept`. */
export function isMediaRange(mediaType: string): boolean {
  return /^[\w.+*-]+\/[\w.+*-]+( *;[ -~]*)?$/.test(mediaType);
}

/** Whether it can label a body, which a range such as `image/*` cannot. */
export function isPlainMediaType(mediaType: string): boolean {
  return isMediaRange(mediaType) && !essenceOf(mediaType).includes("*");
}
