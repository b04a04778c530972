import type { Content, FieldEncoding } from "../../document/model.js";
import { useEncoding } from "../client/encoding-file.js";
import type { Code } from "../code/layout.js";
import type { SourceFile } from "../code/source-file.js";
import { call, objectOf, property, quote } from "../code/syntax.js";
import { alternativesOf, blob, type Field, isComposite, resolved, type Type } from "../types/type.js";
import type { TypeTable } from "../types/type-table.js";
import { delimiters } from "./delimiters.js";
import { isPlainMediaType } from "./media.js";

/** A form's type: always an object, with a `Blob` for each file of a multipart body. */
export function formTypeOf(given: Type, format: "form" | "multipart", table: TypeTable): Type {
  const withFile = (field: Field): Field => {
    const isList = alternativesOf(field.type).some(({ kind }) => kind === "array");
    return field.isBinary ? { ...field, type: isList ? table.array(blob) : blob } : field;
  };
  const convert = (written: Type): Type | undefined => {
    const type = resolved(written);
    if (type.kind === "object") {
      const hasFile = format === "multipart" && type.fields.some((field) => field.isBinary);
      return hasFile ? table.object({ fields: type.fields.map(withFile) }) : written;
    }
    if (type.kind !== "union" && type.kind !== "intersection") return undefined;
    const members = type.members.flatMap((member) => convert(member) ?? []);
    if (type.members.every((member, index) => member === members[index])) return written;
    if (!members.length) return undefined;
    return type.kind === "union" ? table.union(members) : table.intersection(members);
  };
  return convert(given) ?? table.object({ fields: [] });
}

/** The fields that may hold a list or an object. */
function compositeFieldsOf(type: Type): Field[] {
  const fields = alternativesOf(type).flatMap((one) => (one.kind === "object" ? one.fields : []));
  const byName = new Map(fields.map((field) => [field.name, field]));
  return [...byName.values()].filter((field) => alternativesOf(field.type).some(isComposite));
}

/** A field's style in the words of the draft's `formFields`, unless it needs no preparing. */
function styleOf({ type }: Field, encoding: FieldEncoding | undefined): string | undefined {
  const { style, explode = style === undefined || style === "form", contentType } = encoding ?? {};
  if (style === "deepObject") return undefined;
  if (!explode) return delimiters.get(style) ?? ",";
  const alternatives = alternativesOf(type);
  const items = alternatives.flatMap((one) => (one.kind === "array" ? alternativesOf(one.item) : []));
  const hasStyle = style !== undefined || encoding?.explode !== undefined;
  if (alternatives.some(({ kind }) => kind === "object")) return hasStyle ? "spread" : "json";
  return items.some(isComposite) || contentType?.includes("json") ? "json" : undefined;
}

function prepared(styles: readonly (readonly [string, string | undefined])[], file: SourceFile): Code {
  const entries = styles.flatMap(([name, style]) => (style === undefined ? [] : [property(name, quote(style))]));
  return call(useEncoding("formFields", file), "body", ...(entries.length ? [objectOf(entries)] : []));
}

export function formCall(type: Type, { encoding }: Content, file: SourceFile): Code {
  const fields = compositeFieldsOf(type);
  const values = prepared(
    fields.map((field) => [field.name, styleOf(field, encoding.get(field.name))]),
    file,
  );
  const deep = fields.filter(({ name }) => encoding.get(name)?.style === "deepObject");
  if (!deep.length) return call(".form", values);
  // As in a query, deepObject on a list means `a[]=1`. One option serves the whole form, so all must agree.
  const hasList = deep.some((field) => alternativesOf(field.type).some(({ kind }) => kind === "array"));
  return call(
    ".form",
    values,
    objectOf([`style: "${hasList && deep.length === fields.length ? "brackets" : "deepObject"}"`]),
  );
}

export function multipartCall(type: Type, { encoding }: Content, file: SourceFile): Code {
  const joined = compositeFieldsOf(type).flatMap((field) => {
    const style = field.isBinary ? undefined : styleOf(field, encoding.get(field.name));
    return style === undefined || style === "json" ? [] : [[field.name, style] as const];
  });
  const types = [...encoding].flatMap(([name, { contentType = "" }]) => {
    return isPlainMediaType(contentType) ? [property(name, quote(contentType))] : [];
  });
  const values = [joined.length ? prepared(joined, file) : "body", ...(types.length ? [objectOf(types)] : [])];
  return call(".multipart", call(useEncoding("formParts", file), ...values));
}
