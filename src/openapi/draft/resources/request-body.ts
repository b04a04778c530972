import { essenceOf } from "../../../http/header-values.js";
import { hasLoneSurrogate } from "../../../platform/encodings.js";
import { type BodyFormat, formatOf } from "../../document/media.js";
import type { Content, Operation, RequestBody } from "../../document/model.js";
import type { Code } from "../code/layout.js";
import { call, quote } from "../code/syntax.js";
import type { Reading, Writing } from "../drafting.js";
import { alternativesOf, isComposite, string, type Type } from "../types/type.js";
import { formCall, formTypeOf, multipartCall } from "./form-body.js";
import { isPlainMediaType, isRaw } from "./media.js";

/** How an operation's body is sent. */
export interface Body {
  readonly format: "json" | "yaml" | "form" | "multipart" | "text" | "bytes";
  readonly type: Type;
  readonly content: Content;
  readonly source: RequestBody;
}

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
const usualTypes = new Set([
  "application/json",
  "application/x-www-form-urlencoded",
  "multipart/form-data",
  "application/octet-stream",
]);

export function bodyOf({ body, method }: Operation, reading: Reading): Body | undefined {
  const rankOf = ({ mediaType }: Content): number =>
    preference.indexOf(formatOf(mediaType)) + (usualTypes.has(essenceOf(mediaType)) ? 0 : 0.5);
  const offered = [...(body?.content ?? [])].sort((a, b) => rankOf(a) - rankOf(b));
  const [best] = offered;
  if (!body || !best) return undefined;
  if (method === "GET" || method === "HEAD") {
    const isEmpty = best.schema?.additionalProperties === false && !best.schema.properties.size;
    if (!isEmpty) reading.notes.add(body, `it is left out, as a ${method} cannot have a body`);
    return undefined;
  }
  const read = (content: Content): Type => reading.reader.read(content.schema, "request");
  const hasFile = (content: Content): boolean =>
    alternativesOf(read(content)).some((type) => type.kind === "object" && type.fields.some((field) => field.isBinary));
  const content = offered.find((one) => formatOf(one.mediaType) === "multipart" && hasFile(one)) ?? best;
  const format = bodyFormatOf(content, read(content));
  if (format === "json" || format === "yaml") return { format, type: read(content), content, source: body };
  if (format === "form" || format === "multipart") {
    return { format, type: formTypeOf(read(content), format, reading.reader.table), content, source: body };
  }
  if (alternativesOf(read(content)).some(isComposite))
    reading.notes.add(content, `the body is taken as ${format}, unchecked`);
  if (offered.length > 1 || content.mediaType.includes("/*")) {
    reading.notes.add(body, "the body has one fixed media type: set the header content-type to send another");
  }
  return { format, type: string, content, source: body };
}

function bodyFormatOf(content: Content, type: Type): Body["format"] {
  const format = formatOf(content.mediaType);
  const kinds = alternativesOf(type).map(({ kind }) => kind);
  const fields = alternativesOf(type).flatMap((one) => (one.kind === "object" ? one.fields : []));
  const isForm = format === "form" || format === "multipart";
  if (isForm && fields.some(({ name }) => hasLoneSurrogate(name))) return "bytes";
  const mayHaveFields = kinds.includes("object") || kinds.includes("unknown");
  if (format === "multipart" && (mayHaveFields || !isRaw(content))) return format;
  if (isRaw(content) || format === "bytes") return "bytes";
  if (format === "any") return content.schema ? "json" : "bytes";
  if (format === "form" && mayHaveFields) return format;
  if (format === "yaml" && !kinds.includes("string")) return format;
  return format === "json" ? format : "text";
}

export function bodyTypeOf({ format, type, content }: Body, writing: Writing, ...otherMembers: string[]): Code {
  return format === "bytes"
    ? ["Uint8Array", ...otherMembers].join(" | ")
    : writing.valueTypeOf({ type, place: content.place }, ...otherMembers);
}

/** The calls that send the variable `body`. `jsonMethod` is `json`, or a short form such as `postJson`. */
export function bodyCalls(body: Body, jsonMethod: string, writing: Writing): Code[] {
  const { file } = writing;
  const { mediaType } = body.content;
  const type = isPlainMediaType(mediaType) && !usualTypes.has(essenceOf(mediaType)) ? [quote(mediaType)] : [];
  const label = type.map((text) => call(".header", '"content-type"', text));
  switch (body.format) {
    case "json":
      return [
        call(`.${jsonMethod}`, "body", ...writing.schemaOf({ type: body.type, place: body.content.place })),
        ...label,
      ];
    case "yaml":
      return [
        call(
          ".body",
          `${file.use("yaml", "restface/yaml")}()`,
          "body",
          ...writing.schemaOf({ type: body.type, place: body.content.place }),
        ),
        ...label,
      ];
    case "form":
      return [formCall(body.type, body.content, file)];
    case "multipart":
      return [multipartCall(body.type, body.content, file), ...label];
    default: {
      const isDefault = essenceOf(mediaType) === (body.format === "text" ? "text/plain" : "application/octet-stream");
      return [
        call(`.${body.format}`, "body", ...(isPlainMediaType(mediaType) && !isDefault ? [quote(mediaType)] : [])),
      ];
    }
  }
}
