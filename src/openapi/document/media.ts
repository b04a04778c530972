import { essenceOf } from "../../http/header-values.js";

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
