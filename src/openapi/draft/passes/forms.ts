import { formatOf, isPlainMediaType } from "../../document/media.js";
import type { Content, FieldEncoding } from "../../document/model.js";
import { flatten } from "../../document/schema/flat-schema.js";
import type { SchemaNode } from "../../document/schema/node.js";
import type { FormEncoding, QueryStyle } from "../model.js";
import type { Reading } from "../notes.js";
import { isBinary } from "../types/scalars.js";
import {
  alternativesOf,
  blob,
  type Field,
  fieldsOf,
  isComposite,
  type ObjectType,
  resolved,
  string,
  type Type,
} from "../types/type.js";
import type { TypeTable } from "../types/type-table.js";
import { delimiters } from "./parameters.js";

/** How one field is written (OpenAPI's Encoding Object). */
interface FieldPlan {
  readonly field: Field;
  /** In the words of the draft's `formFields`. Undefined where the value needs no preparing. */
  readonly style: string | undefined;
  readonly mediaType: string | undefined;
  /** True for a list or an object in a notation other than JSON, which the caller has to write. */
  readonly isForeign: boolean;
}

/** The type of a form, which is always an object, and how its fields are written. */
export function formOf(
  given: Type,
  format: "form" | "multipart",
  content: Content,
  { reader, notes }: Reading,
): { type: Type; form: FormEncoding } {
  const { table } = reader;
  const flats = content.schema ? flatten(content.schema) : [];
  const schemas = new Map(flats.flatMap(({ properties }) => [...properties]));
  const fields = new Map(fieldsOf(given).map((field) => [field.name, field]));
  const plans = [...fields].map(([name, field]) => planOf(field, content.encoding.get(name), schemas.get(name)));
  const foreign = new Set(plans.filter(({ isForeign }) => isForeign).map(({ field }) => field.name));
  for (const name of foreign)
    notes.add(schemas.get(name) ?? content, "it is taken as text in its media type, unchecked");

  function retyped(field: Field): Field {
    const schema = schemas.get(field.name);
    if (foreign.has(field.name)) return { ...field, type: string };
    if (format !== "multipart") return field;
    if (field.isBinary) return { ...field, type: fileTypeOf(field.type, schema, table) };
    const [partType = "text/plain"] = content.encoding.get(field.name)?.contentType?.split(",") ?? [];
    const mayBeFile = isAddress(schema) || (field.type === string && formatOf(partType) === "bytes");
    return mayBeFile ? { ...field, type: table.union([field.type, blob]) } : field;
  }
  const others = flats.map(({ additionalProperties }) => additionalProperties || undefined).find(Boolean);
  const otherFiles = format === "multipart" && others && isBinary(others) ? others : undefined;
  const retypedObject = ({ fields, rest }: ObjectType): Pick<ObjectType, "fields" | "rest"> => {
    const isMapOfFiles = rest && otherFiles && !fields.length;
    return { fields: fields.map(retyped), rest: isMapOfFiles ? fileTypeOf(rest, otherFiles, table) : rest };
  };
  const type = withObjects(given, retypedObject, table) ?? table.object({ fields: [] });
  return { type, form: format === "form" ? urlEncoded(plans) : multipart(plans) };
}

/** Whether a part may be a file that is described as it is read back: by its URL. */
export function isAddress(schema: SchemaNode | undefined): boolean {
  return schema !== undefined && flatten(schema).some(({ format }) => format === "uri");
}

/** A `Blob` wherever a field's schema has a file. It may also be a list of files, or text such as a URL. */
function fileTypeOf(type: Type, schema: SchemaNode | undefined, table: TypeTable): Type {
  const flats = schema ? flatten(schema) : [];
  const mayBeText = flats.some(({ types, parts }) => {
    return types?.includes("string") && !parts.some((part) => isBinary({ ...part, anyOf: [], oneOf: [] }));
  });
  const members = alternativesOf(type).map((one) => {
    if (one.kind === "array") return table.array(blob);
    return one.kind === "object" && flats.length > 1 ? one : blob;
  });
  return table.union([...members, ...(mayBeText && flats.length > 1 ? [string] : [])]);
}

/** The objects of a type, each changed. It is the type itself if nothing changes. */
function withObjects(
  written: Type,
  change: (object: ObjectType) => Pick<ObjectType, "fields" | "rest">,
  table: TypeTable,
): Type | undefined {
  const type = resolved(written);
  if (type.kind === "object") {
    const { fields, rest } = change(type);
    const isSame = rest === type.rest && fields.every((field, index) => field === type.fields[index]);
    return isSame ? written : table.object({ fields, rest });
  }
  if (type.kind !== "union" && type.kind !== "intersection") return undefined;
  const members = type.members.flatMap((member) => withObjects(member, change, table) ?? []);
  if (type.members.every((member, index) => member === members[index])) return written;
  if (!members.length) return undefined;
  return type.kind === "union" ? table.union(members) : table.intersection(members);
}

function planOf(field: Field, encoding: FieldEncoding | undefined, schema: SchemaNode | undefined): FieldPlan {
  const { style, explode = style === undefined || style === "form" || style === "deepObject" } = encoding ?? {};
  const alternatives = alternativesOf(field.type);
  const items = alternatives.flatMap((one) => (one.kind === "array" ? alternativesOf(one.item) : []));
  const hasObject = alternatives.some(({ kind }) => kind === "object");
  const isNested = hasObject || items.some(isComposite);
  const mediaType = mediaTypeOf(encoding?.contentType ?? (field.isBinary ? schema?.contentMediaType : undefined));
  const plan = { field, style: undefined, mediaType, isForeign: false };
  if (field.isBinary) return plan;
  // A style outranks a media type (OpenAPI 3.1.1, 4.8.15.1.2).
  if ((style !== undefined || encoding?.explode !== undefined) && alternatives.some(isComposite)) {
    if (style === "deepObject") return { ...plan, mediaType: undefined, style: "deep" };
    if (!explode) return { ...plan, mediaType: undefined, style: delimiters.get(style) ?? "," };
    if (hasObject) return { ...plan, mediaType: undefined, style: "spread" };
  }
  if (mediaType && formatOf(mediaType) === "json")
    return { ...plan, style: isJsonText(field, schema) ? undefined : "json" };
  if (mediaType && isNested) return { ...plan, isForeign: true };
  return { ...plan, style: isNested ? "objects" : undefined };
}

/** Of a list of media types, JSON if it is among them. A file has its own type, so only a single one counts otherwise. */
function mediaTypeOf(contentType = ""): string | undefined {
  const listed = contentType.split(",").map((one) => one.trim());
  const chosen = listed.find((one) => formatOf(one) === "json") ?? contentType;
  return isPlainMediaType(chosen) ? chosen : undefined;
}

/** Whether a field is text that is JSON already. */
function isJsonText({ type, description }: Field, schema: SchemaNode | undefined): boolean {
  const isText = alternativesOf(type).every(({ kind }) => kind === "string");
  return isText && /json/i.test(`${schema?.contentMediaType} ${schema?.format} ${description}`);
}

const joinedStyles = new Map<string | undefined, QueryStyle>([
  [",", { style: "form", explode: false }],
  [" ", { style: "spaceDelimited" }],
  ["|", { style: "pipeDelimited" }],
]);

/** restface's `form` has one style for all fields. It takes those that agree, and the others are prepared for it. */
function urlEncoded(plans: readonly FieldPlan[]): FormEncoding {
  const hasList = ({ field }: FieldPlan): boolean => alternativesOf(field.type).some(({ kind }) => kind === "array");
  const staysComposite = (plan: FieldPlan): boolean => {
    if (plan.style === undefined || plan.style === "objects") return hasList(plan) && !plan.isForeign;
    return plan.style !== "json";
  };
  const styles = new Set(plans.filter(staysComposite).map(({ style }) => style));
  const [shared] = styles.size === 1 ? styles : [];
  const deep = plans.filter(({ style }) => style === "deep");
  // As in a query, deepObject on a list means `a[]=1`.
  const deepStyle: QueryStyle = { style: shared === "deep" && deep.some(hasList) ? "brackets" : "deepObject" };
  const leftToForm = deep.length ? "deep" : shared;
  const style = deep.length ? deepStyle : joinedStyles.get(shared);
  return { fields: stylesOf(plans, style ? [leftToForm] : []), style, partTypes: new Map() };
}

function multipart(plans: readonly FieldPlan[]): FormEncoding {
  const types = plans.flatMap(({ field, mediaType }) => (mediaType ? [[field.name, mediaType] as const] : []));
  // The draft's `formParts` sends objects as JSON by itself.
  return { fields: stylesOf(plans, ["objects"]), style: undefined, partTypes: new Map(types) };
}

function stylesOf(plans: readonly FieldPlan[], leftOut: readonly (string | undefined)[]): Map<string, string> {
  return new Map(plans.flatMap(({ field, style }) => (style && !leftOut.includes(style) ? [[field.name, style]] : [])));
}
