import { resolveHeaders } from "../../core/request-headers.js";
import type { Plan } from "../../core/request-plan.js";
import { isControlFlow, reasonOf } from "../../errors/thrown.js";
import { charsetOf, essenceOf } from "../../http/header-values.js";
import { WholeBody } from "../../http/whole-body.js";
import type { Payload } from "../../payloads/payload.js";
import { isBytes } from "../../platform/kinds.js";
import { decodeText } from "../../platform/text-decoding.js";
import { formatOf, isPlainMediaType } from "../document/media.js";
import type { Content, Operation } from "../document/model.js";
import { flatten } from "../document/schema/flat-schema.js";
import type { SchemaNode } from "../document/schema/node.js";
import { parseText } from "../document/source/parse.js";
import { causeOf, type Finding, requestFinding } from "./finding.js";
import { describeProblem } from "./messages.js";
import {
  joiningOf,
  parsedOrUndefined,
  requestProblems,
  splitFields,
  typedValue,
  unreadFile,
  type WireValue,
  wireFieldsOf,
} from "./wire-values.js";
import { wireValueOfXml } from "./xml-values.js";

/** What the document forbids in a request's body. */
export async function bodyDrift({ body }: Operation, plan: Plan): Promise<Finding[]> {
  let payload: Payload | undefined;
  try {
    payload = await plan.payload;
  } catch (error) {
    if (isControlFlow(error)) throw error;
    return [requestFinding(`the SDK itself refuses the body: ${reasonOf(error)}`)];
  }
  if (!payload) {
    const canHaveBody = plan.method !== "GET" && plan.method !== "HEAD";
    return body?.required && canHaveBody ? [requestFinding("the body is required, and missing")] : [];
  }
  if (!body) return [requestFinding("the request has a body, and the document takes none")];
  const typeOf = (one: Payload): string => resolveHeaders(plan.headers, "", one)["content-type"] ?? one.type;
  for (let offered: Payload | undefined = payload; offered; offered = offered.fallback?.()) {
    const contents = contentsFor(typeOf(offered), body.content);
    const sent = offered;
    const verdicts = await Promise.all(contents.map((content) => contentDrift(sent, typeOf(sent), content)));
    const [nearest] = verdicts.sort((a, b) => a.length - b.length);
    if (nearest) return nearest;
  }
  const taken = body.content.map(({ mediaType }) => mediaType).join(", ");
  return [requestFinding(`the body is ${essenceOf(typeOf(payload))}, where the document takes ${taken}`)];
}

/** The contents of this very type, else of another name for it, else of a range that holds it. */
function contentsFor(type: string, contents: readonly Content[]): Content[] {
  const essence = essenceOf(type);
  const tests: ((offered: string) => boolean)[] = [
    (offered) => offered.split(",").some((one) => essenceOf(one) === essence),
    (offered) => mayStandFor(offered, type),
    (offered) => formatOf(offered) === "any" || essenceOf(offered) === essence.replace(/\/.*/, "/*"),
    // Nothing can be said of any bytes, or against a key that is no media type.
    (offered) => essenceOf(offered) === "application/octet-stream" || !offered.includes("/"),
  ];
  return (
    tests.map((test) => contents.filter(({ mediaType }) => test(mediaType))).find(({ length }) => length > 0) ?? []
  );
}

/** `text/xml` is `application/xml`, but `application/merge-patch+json` is not `application/json`. */
function mayStandFor(offered: string, sent: string): boolean {
  const format = formatOf(sent);
  if (format !== formatOf(offered) || format === "bytes") return false;
  // Such as `application/*+json`, which no request can name.
  if (!isPlainMediaType(offered)) return true;
  const hasSuffix = [offered, sent].some((type) => essenceOf(type).includes("+"));
  return !hasSuffix && format !== "text" && format !== "multipart";
}

async function contentDrift(payload: Payload, type: string, content: Content): Promise<Finding[]> {
  const { schema } = content;
  if (!schema || flatten(schema).some(({ format }) => format === "binary")) return [];
  const value = await sentValue(payload, type, content, schema);
  if (value === undefined) return [];
  // A body may hold a password, and nothing marks it as one.
  return requestProblems(value, schema).map((problem) =>
    requestFinding(
      describeProblem("the body", problem, problem.schema.format !== "password"),
      causeOf(schema, problem.path, problem.value),
    ),
  );
}

/** Undefined for a body that is not read: a stream, and text or bytes that the caller has written. */
async function sentValue(payload: Payload, type: string, content: Content, schema: SchemaNode): Promise<unknown> {
  const format = formatOf(payload.type) === "form" ? "form" : formatOf(type);
  if (format === "multipart") return payload.sources && formValue(partsOf(payload.sources), content, schema);
  const { body, madeOf } = payload;
  if (!isBytes(body) || madeOf === undefined) return undefined;
  const text = decodeText(body);
  if (format === "form") return madeOf === "form" ? formValue(new URLSearchParams(text), content, schema) : undefined;
  if (format === "json") return parsedOrUndefined(text);
  if (madeOf !== "value") return undefined;
  if (format === "yaml") return parseText(text, "the body");
  if (format !== "xml") return undefined;
  // An SDK that writes XML has the package that this needs.
  const { xml } = await import("../../serializers/xml/xml.js");
  return typedValue(wireValueOfXml(xml().deserialize(new WholeBody(body, charsetOf(type))), schema), schema);
}

function formValue(pairs: Iterable<readonly [string, WireValue]>, content: Content, schema: SchemaNode): unknown {
  const flats = flatten(schema).filter(({ types }) => types?.includes("object") ?? true);
  if (flats.length === 0) return undefined;
  const isDeclared = (name: string): boolean => flats.some(({ properties }) => properties.has(name));
  const fields = wireFieldsOf(pairs, isDeclared);
  for (const [
    name,
    { contentType = "", style, explode = style === undefined || style === "form" },
  ] of content.encoding) {
    const field = fields.get(name);
    const joining = joiningOf(style, explode);
    const forms = flats.flatMap(({ properties }) => properties.get(name) ?? []).flatMap(flatten);
    const isList = forms.length > 0 && forms.every(({ types }) => types?.includes("array"));
    const isObject = forms.length > 0 && forms.every(({ types }) => types?.includes("object"));
    if (joining && isList && typeof field === "string") fields.set(name, field.split(joining.delimiter));
    if (joining && isObject && typeof field === "string" && !field.startsWith("{"))
      fields.set(name, splitFields(field, joining));
    // As with a whole body, text in another notation than JSON is not read.
    const isForeign = contentType !== "" && !/json|text\/plain/i.test(contentType);
    if (isForeign && (isObject || isList) && typeof field === "string") fields.set(name, unreadFile);
    // An exploded object is written as its fields, without its own name.
    if (field !== undefined || !explode || style === "deepObject") continue;
    const inner = [...fields].filter(([key]) => forms.some(({ properties }) => properties.has(key)));
    const isRequired = flats.some(({ required }) => required.has(name));
    if (inner.some(([key]) => isRequired || !isDeclared(key))) fields.set(name, new Map(inner));
  }
  return typedValue(fields, schema);
}

/** A multipart payload's sources are each part's head, followed by its content. */
function partsOf(sources: readonly object[]): [string, WireValue][] {
  return sources.flatMap((source, index): [string, WireValue][] => {
    const head = isBytes(source) ? decodeText(source.subarray(0, 4096), "utf-8", false) : "";
    const [, name, hasFileName] = /^Content-Disposition: form-data; name="([^"]*)"(; filename=)?/.exec(head) ?? [];
    if (name === undefined) return [];
    const content = sources[index + 1];
    const isText = isBytes(content) && !hasFileName;
    return [
      [name.replace(/%(22|0D|0A|5C)/g, decodeURIComponent), isText ? decodeText(content, "utf-8", false) : unreadFile],
    ];
  });
}
