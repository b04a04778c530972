import { tokenSyntax } from "../../../http/headers.js";
import { hasLoneSurrogate } from "../../../platform/encodings.js";
import { formatOf } from "../../document/media.js";
import type { Operation, Parameter } from "../../document/model.js";
import { useEncoding } from "../client/encoding-file.js";
import { type Code, list } from "../code/layout.js";
import { inheritedNames, Names } from "../code/names.js";
import type { SourceFile } from "../code/source-file.js";
import { arrayOf, call, objectOf, property, quote } from "../code/syntax.js";
import type { Reading } from "../drafting.js";
import {
  alternativesOf,
  boolean,
  childrenOf,
  type Field,
  isComposite,
  number,
  resolved,
  string,
  type Type,
} from "../types/type.js";
import { delimiters } from "./delimiters.js";
import { localNames, variableName } from "./local-names.js";

/** A query, header or cookie parameter, as a field of a method's last argument. */
export interface ParameterField extends Field {
  readonly parameter: Parameter;
  /** For a query parameter whose value may be a list or an object: the options of `query` that write it. */
  readonly options: string | undefined;
}

/** OpenAPI says to ignore the first two, and the transport sets the others. */
const ownHeaders = new Set(["accept", "content-type", "content-length", "host", "transfer-encoding"]);

export function parameterFieldsOf({ parameters }: Operation, { reader, notes }: Reading): ParameterField[] {
  const names = new Names();
  const inOrder = ["query", "header", "cookie"].flatMap((place) => parameters.filter((one) => one.in === place));
  return inOrder.flatMap((parameter) => {
    const { name, description, deprecated, schema } = parameter;
    const isHeader = parameter.in === "header";
    if (isHeader && ownHeaders.has(name.toLowerCase())) return [];
    if ((parameter.in !== "query" && !tokenSyntax.test(name)) || hasLoneSurrogate(name)) {
      notes.add(parameter, `it is left out, as no ${parameter.in} parameter can have its name`);
      return [];
    }
    const read = reader.read(schema, "request");
    const type =
      resolved(read).kind === "unknown" && !parameter.mediaType ? reader.table.union([string, number, boolean]) : read;
    const options =
      parameter.in === "query" && !isWrittenFirst(parameter) ? queryOptionsOf(parameter, type) : undefined;
    if (options?.includes("deepObject") && parameter.style !== "deepObject") {
      notes.add(parameter, `the style ${parameter.style} cannot write nested values, so deepObject does`);
    }
    if (parameter.allowReserved) notes.add(parameter, "`allowReserved` is not kept: the value is percent-encoded");
    const ownName = inheritedNames.has(name) ? `${name}Value` : name;
    // The client's credentials may supply it.
    const required = parameter.required && !(isHeader && name.toLowerCase() === "authorization");
    const remarks = { description: description ?? schema.description, deprecated, default: schema.default };
    return {
      name: names.claim(ownName, `${ownName}-${parameter.in}`),
      type,
      required,
      parameter,
      options,
      ...remarks,
    };
  });
}

function isJson({ mediaType }: Parameter): boolean {
  return mediaType !== undefined && formatOf(mediaType) === "json";
}

/** Whether the value must be made text before `query` gets it. */
function isWrittenFirst(parameter: Parameter): boolean {
  return isJson(parameter) || parameter.style === "tabDelimited";
}

/** Whether a field or an item is an object, or a list of objects or lists. */
function isNested(part: Type): boolean {
  return alternativesOf(part).some((type) => {
    return type.kind === "array" ? alternativesOf(type.item).some(isComposite) : type.kind === "object";
  });
}

function queryOptionsOf({ style, explode }: Parameter, type: Type): string | undefined {
  const composites = alternativesOf(type).filter(isComposite);
  if (!composites.length) return undefined;
  const hasList = composites.some(({ kind }) => kind === "array");
  const hasObject = composites.some(({ kind }) => kind === "object");
  // OpenAPI gives deepObject no meaning for a list. The documents that use it so mean `a[]=1`.
  if (style === "deepObject") return hasList ? 'style: "brackets"' : 'style: "deepObject"';
  const partsOf = (composite: Type): readonly Type[] =>
    childrenOf(composite.kind === "object" ? { ...composite } : composite);
  if (composites.flatMap(partsOf).some(isNested)) return 'style: "deepObject"';
  if (!explode && (style === "spaceDelimited" || style === "pipeDelimited")) return `style: "${style}"`;
  if (explode) return hasObject ? 'style: "form"' : "";
  return hasObject ? 'style: "form", explode: false' : "explode: false";
}

/** How a method takes its parameters apart, and the calls that put them into the request. */
export function parameterCode(fields: readonly ParameterField[], file: SourceFile): { pattern: Code; calls: Code[] } {
  const isDirect = ({ name, parameter }: ParameterField): boolean =>
    parameter.in === "query" && name === parameter.name && !isWrittenFirst(parameter);
  const usualOptions = fields.find((field) => isDirect(field) && field.options !== undefined)?.options;
  const picked = fields.filter((field) => !isDirect(field) || (field.options ?? usualOptions) !== usualOptions);
  const hasRest = picked.length < fields.length;

  const names = localNames();
  const bindings: Code[] = [];
  const queries = new Map<string, Code[]>();
  const headers: Code[] = [];
  const cookies: Code[] = [];
  const joinedCookies: Code[] = [];
  for (const field of picked) {
    const { name, explode, in: place } = field.parameter;
    const variable = names.claim(variableName(field.name));
    bindings.push(property(field.name, variable));
    const entry = property(name, valueCode(field, variable, file));
    if (place === "header") headers.push(entry);
    else if (place === "cookie") cookies.push(entry);
    else queries.set(field.options ?? "", [...(queries.get(field.options ?? "") ?? []), entry]);
    if (place === "cookie" && !explode && alternativesOf(field.type).some(isComposite)) joinedCookies.push(quote(name));
  }

  const queryCall = (values: Code, options = ""): Code =>
    call(".query", values, ...(options ? [objectOf([options])] : []));
  const calls = [...queries].map(([options, entries]) => queryCall(objectOf(entries), options));
  if (hasRest) calls.unshift(queryCall("query", usualOptions));
  if (headers.length) calls.push(call(".headers", objectOf(headers)));
  if (cookies.length) {
    const values = [objectOf(cookies), ...(joinedCookies.length ? [arrayOf(joinedCookies)] : [])];
    calls.push(call(".header", '"cookie"', call(useEncoding("cookiePairs", file), ...values)));
  }
  if (!picked.length) return { pattern: "query", calls };
  const pattern = list("{", [...bindings, ...(hasRest ? ["...query"] : [])], "}", {
    padding: " ",
    marksLast: !hasRest,
  });
  return { pattern, calls };
}

function valueCode({ parameter, type }: ParameterField, variable: string, file: SourceFile): Code {
  if (isJson(parameter)) return call(useEncoding("jsonText", file), variable);
  if (parameter.style === "tabDelimited") return call(useEncoding("delimited", file), variable, '"\\t"');
  const alternatives = alternativesOf(type);
  if (parameter.in !== "header" || alternatives.every(isHeaderValue)) return variable;
  const isExploded = parameter.explode && alternatives.some(({ kind }) => kind === "object");
  const delimiter = quote(delimiters.get(parameter.style) ?? ",");
  return call(useEncoding("delimited", file), variable, delimiter, ...(isExploded ? ['"="'] : []));
}

function isHeaderValue(type: Type): boolean {
  if (type.kind === "literals") return type.values.every((value) => typeof value !== "boolean");
  return type.kind === "string" || type.kind === "number" || type.kind === "integer";
}
