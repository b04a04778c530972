import { tokenSyntax } from "../../../http/headers.js";
import { hasLoneSurrogate } from "../../../platform/encodings.js";
import { formatOf } from "../../document/media.js";
import type { Operation, Parameter, SecurityScheme } from "../../document/model.js";
import { blankSchema } from "../../document/schema/schema-keywords.js";
import { isCredentialName } from "../../document/servers-and-security.js";
import { inheritedNames, Names } from "../code/names.js";
import type { ParameterField, QueryStyle } from "../model.js";
import type { Reading } from "../notes.js";
import { isBinary } from "../types/scalars.js";
import { alternativesOf, boolean, dateTime, isComposite, number, resolved, string, type Type } from "../types/type.js";

/** What stands between a list's items, for the styles that have no comma there. */
export const delimiters: ReadonlyMap<string | undefined, string> = new Map([
  ["spaceDelimited", " "],
  ["pipeDelimited", "|"],
  ["tabDelimited", "\t"],
]);

/** OpenAPI says to ignore the first two, and the transport sets the others. */
const ownHeaders = new Set(["accept", "content-type", "content-length", "host", "transfer-encoding"]);

export function parameterFieldsOf(
  { parameters }: Operation,
  schemes: readonly SecurityScheme[],
  reading: Reading,
): ParameterField[] {
  const names = new Names();
  const inOrder = ["query", "header", "cookie"].flatMap((place) => parameters.filter((one) => one.in === place));
  const queryNames = new Set(inOrder.filter((one) => one.in === "query").map(({ name }) => name));
  return inOrder
    .filter((one) => canBeSent(one, inOrder, reading))
    .map((given) => {
      const isScheme = schemes.some(
        (one) => one.in === given.in && one.name?.toLowerCase() === given.name.toLowerCase(),
      );
      const isAuthorization = given.in === "header" && given.name.toLowerCase() === "authorization";
      const parameter = isScheme || looksLikeCredential(given) ? withoutValues(given, reading) : given;
      const { name, schema } = parameter;
      const type = typeOf(parameter, reading);
      const text = textOf(parameter, type);
      const ownName = inheritedNames.has(name) ? `${name}Value` : name;
      const [outerName = name] = name.split("[");
      return {
        name: names.claim(ownName, `${ownName}-${parameter.in}`),
        type,
        // The client's credentials may supply it.
        required: parameter.required && !isAuthorization,
        description: parameter.description ?? schema.description,
        deprecated: parameter.deprecated,
        default: schema.default,
        parameter,
        text,
        style: text || parameter.in === "header" ? undefined : styleOf(parameter, type, reading),
        isInner: parameter.in === "query" && outerName !== name && queryNames.has(outerName),
        takesDate: reading.reader.table.withoutNull(type) === dateTime && parameter.in === "query",
      };
    });
}

function canBeSent(parameter: Parameter, others: readonly Parameter[], { notes }: Reading): boolean {
  const { name, in: place } = parameter;
  if (place === "header" && ownHeaders.has(name.toLowerCase())) {
    const stated = [parameter.schema.default, ...(parameter.schema.values ?? [])];
    const isSpecial = stated.some((value) => typeof value === "string" && /vnd\.|;\s*v/i.test(value));
    if (isSpecial) notes.add(parameter, "it is left out, as OpenAPI demands: set its media type with `header`");
    return false;
  }
  if (place === "header" && name.toLowerCase() === "cookie" && others.some((one) => one.in === "cookie")) {
    notes.add(parameter, "it is left out, as the cookie parameters make this header");
    return false;
  }
  if ((place !== "query" && !tokenSyntax.test(name)) || hasLoneSurrogate(name)) {
    notes.add(parameter, `it is left out, as no ${place} parameter can have its name`);
    return false;
  }
  if (isBinary(parameter.schema)) notes.add(parameter, "it is taken as text, as only a body can hold a file");
  if (parameter.allowReserved) notes.add(parameter, "`allowReserved` is not kept: the value is percent-encoded");
  if (parameter.style === "cookie") notes.add(parameter, "the style cookie is not kept: the value is percent-encoded");
  return true;
}

/** By a word of its name, as in `X-Token-V2`, by its description, or by a value such as `Bearer …`. */
function looksLikeCredential({ name, description = "", schema }: Parameter): boolean {
  const values = [schema.default, ...schema.examples, ...(schema.values ?? [])];
  return (
    isCredentialName(name.replace(/[_.-](v?\d+|header|value|id)$/i, "")) ||
    isCredentialName(name) ||
    /^\W*(\w+ ){0,2}(api[ -]?key|(access|auth\w*|bearer) token|secret)\b/i.test(description) ||
    values.some((value) => typeof value === "string" && /^(bearer|basic|token) \S+$/i.test(value))
  );
}

/** The default, example or only value of a credential may be a real one, so it must not reach the code. */
function withoutValues(parameter: Parameter, { reader }: Reading): Parameter {
  const { schema } = parameter;
  const isText = (type: Type): boolean => {
    if (type.kind === "literals") return type.values.length === 1 && typeof type.values[0] === "string";
    return type.kind === "string" || type.kind === "unknown";
  };
  const alternatives = alternativesOf(reader.read(schema, "request"));
  if (!alternatives.length || !alternatives.every(isText)) return parameter;
  const { place, description, format, bounds } = schema;
  return { ...parameter, schema: { ...blankSchema(place), types: ["string"], description, format, bounds } };
}

function typeOf(parameter: Parameter, { reader, notes }: Reading): Type {
  const type = reader.read(parameter.schema, "request");
  if (isJson(parameter)) return type;
  if (parameter.mediaType && alternativesOf(type).some(isComposite)) {
    notes.add(parameter, `it is taken as text in ${parameter.mediaType}, unchecked`);
    return string;
  }
  return resolved(type).kind === "unknown" ? reader.table.union([string, number, boolean]) : type;
}

function isJson({ mediaType }: Parameter): boolean {
  return mediaType !== undefined && formatOf(mediaType) === "json";
}

function textOf(parameter: Parameter, type: Type): ParameterField["text"] {
  if (isJson(parameter)) return "json";
  const delimiter = delimiters.get(parameter.style) ?? ",";
  if (parameter.style === "tabDelimited") return { delimiter };
  const alternatives = alternativesOf(type);
  if (parameter.in !== "header" || alternatives.every(isHeaderValue)) return undefined;
  const isExploded = parameter.explode && alternatives.some(({ kind }) => kind === "object");
  return isExploded ? { delimiter, equals: "=" } : { delimiter };
}

function isHeaderValue(type: Type): boolean {
  if (type.kind === "literals") return type.values.every((value) => typeof value !== "boolean");
  return type.kind === "string" || type.kind === "number" || type.kind === "integer";
}

function styleOf(parameter: Parameter, type: Type, { notes }: Reading): QueryStyle | undefined {
  const { style, explode } = parameter;
  const composites = alternativesOf(type).filter(isComposite);
  if (!composites.length) return undefined;
  if (parameter.in === "cookie") return explode ? {} : { explode };
  const hasList = composites.some(({ kind }) => kind === "array");
  const hasObject = composites.some(({ kind }) => kind === "object");
  // OpenAPI gives deepObject no meaning for a list. The documents that use it so mean `a[]=1`.
  if (style === "deepObject") return { style: hasList ? "brackets" : "deepObject" };
  if (composites.flatMap((one) => (one.kind === "array" ? one : fieldTypesOf(one))).some(isNested)) {
    notes.add(parameter, `the style ${style} cannot write nested values, so deepObject does`);
    return { style: "deepObject" };
  }
  if (!explode && (style === "spaceDelimited" || style === "pipeDelimited")) return { style };
  return { ...(hasObject ? { style: "form" } : {}), ...(explode ? {} : { explode }) };
}

function fieldTypesOf(composite: Type): Type[] {
  if (composite.kind !== "object") return [];
  return [...composite.fields.map(({ type }) => type), ...(composite.rest ? [composite.rest] : [])];
}

/** Whether it is an object, or a list of objects or lists. */
function isNested(part: Type): boolean {
  return alternativesOf(part).some((type) => {
    return type.kind === "array" ? alternativesOf(type.item).some(isComposite) : type.kind === "object";
  });
}
