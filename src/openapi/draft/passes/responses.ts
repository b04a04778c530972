import { essenceOf } from "../../../http/header-values.js";
import { type BodyFormat, formatOf, isFile, isMediaRange } from "../../document/media.js";
import type { Content, Operation, ResponseNode } from "../../document/model.js";
import { flatten } from "../../document/schema/flat-schema.js";
import type { ResponseDeclaration, Status, Variant } from "../model.js";
import type { Reading } from "../notes.js";
import {
  alternativesOf,
  fieldsOf,
  isComposite,
  type ObjectType,
  resolved,
  string,
  type Type,
  unknown,
} from "../types/type.js";
import { isOneOf, oddnessOf, ranked } from "./media-types.js";

type Format = ResponseDeclaration["format"];

const preference: readonly BodyFormat[] = [
  "json",
  "any",
  "events",
  "lines",
  "yaml",
  "xml",
  "text",
  "form",
  "multipart",
  "bytes",
];

const suffixes = new Map<Format, Variant["suffix"]>([
  ["events", "Events"],
  ["lines", "Lines"],
  ["text", "Text"],
  ["bytes", "Bytes"],
]);

/** What each decoder asks for by itself. Text and bytes ask for anything. */
const askedFor = new Map<Format, readonly string[]>([
  ["json", ["application/json", "*/*"]],
  ["any", ["application/json", "*/*"]],
  ["xml", ["application/xml", "text/xml"]],
  ["yaml", ["application/yaml"]],
  ["events", ["text/event-stream"]],
  ["lines", ["application/x-ndjson"]],
]);

/** Media types that write the same data as JSON does. */
const notations = /[/+.-](json|xml|ya?ml|cbor|cbor-seq|protobuf|msgpack|bson|smile)$/;

export function isSuccess(status: Status): boolean {
  return String(status).startsWith("2");
}

function isError(status: Status): boolean {
  return !/^[123]/.test(String(status));
}

/** The method of an operation, and a sibling for each further format that a success may have. */
export function variantsOf(operation: Operation, reading: Reading): [Variant, ...Variant[]] {
  const offers = responsesOf(operation).map((response) => offersOf(response, operation, reading));
  const usual = offers.map(([first]) => first);
  const siblings = [...suffixes].flatMap(([format, suffix]) => {
    const chosen = offers.map(([first, ...others]) => others.find((one) => one.format === format) ?? first);
    const wanted = offers.flatMap(([, ...others]) => others).filter((one) => one.format === format);
    if (!wanted.length) return [];
    const accept = acceptOf([...wanted, ...chosen.filter(isForError)], offers.flat());
    return { name: "", suffix, accept, responses: declarationsOf(chosen, format) };
  });
  const isUnusual = ({ format, content }: ResponseDeclaration): boolean => {
    const own = askedFor.get(format);
    return Boolean(own && content && isMediaRange(content.mediaType) && !isOneOf(content.mediaType, own));
  };
  const accept = usual.some(isUnusual) ? acceptOf(usual, offers.flat()) : undefined;
  return [{ name: "", suffix: "", accept, responses: declarationsOf(usual) }, ...siblings];
}

/** The document's responses, with a success and a default where it has none. */
function responsesOf({ responses, place }: Operation): ResponseNode[] {
  const listed = responses.find(({ status }) => status === "default");
  const fallback = listed ?? { place, status: "default", description: undefined, headers: [], content: [] };
  const success = responses.some(({ status }) => isSuccess(status)) ? [] : [{ ...fallback, status: "2xx" as const }];
  return [...success, ...responses, ...(listed ? [] : [fallback])];
}

/** Each way to read a response, the usual one first. */
function offersOf(
  response: ResponseNode,
  { method, responses }: Operation,
  reading: Reading,
): [ResponseDeclaration, ...ResponseDeclaration[]] {
  const { status, place } = response;
  const bare = { statuses: [status] as const, type: unknown, place, orText: false, content: undefined };
  // RFC 9110, 6.4.1 and 15.3.6.
  if (method === "HEAD" || /^(1..|204|205|304)$/.test(String(status))) return [{ ...bare, format: "none" }];
  const [best, ...others] = ranked(response.content, preference, ({ mediaType, schema }) => {
    return (schema ? 0 : 0.5) + oddnessOf(mediaType, ["application/json"]);
  });
  if (!best) {
    const isBesideDescribed = isSuccess(status) && responses.some((one) => isSuccess(one.status) && one.content.length);
    return [{ ...bare, format: isBesideDescribed || String(status).startsWith("3") ? "none" : "any" }];
  }
  const usual = declarationOf(best, response, reading);
  if (!isSuccess(status)) return [usual];
  const further = others
    .filter((other) => offersMore(other, best, reading))
    .map((other) => declarationOf(other, response, reading, best));
  const hasSibling = ({ format }: ResponseDeclaration): boolean => suffixes.has(format) && format !== usual.format;
  for (const other of further) {
    const isLost = !hasSibling(other) && other.type !== usual.type;
    if (isLost) reading.notes.add(other, `only ${best.mediaType} is declared for this status`);
  }
  return [usual, ...further.filter(hasSibling)];
}

/** Whether a content is more than the chosen one's data in another notation. */
function offersMore(other: Content, chosen: Content, { reader }: Reading): boolean {
  const format = formatOf(other.mediaType);
  if (format === "events" || format === "lines" || isFile(other)) return true;
  const type = reader.read(other.schema, "response");
  const isSame = type === reader.read(chosen.schema, "response");
  // Frameworks list it beside JSON for every response.
  if (essenceOf(other.mediaType) === "text/plain") return !isSame || !alternativesOf(type).some(isComposite);
  const isNotation =
    format === "any" || (notations.test(essenceOf(other.mediaType)) && !/^image/i.test(other.mediaType));
  return !isNotation || (!isSame && other.schema !== undefined);
}

function declarationOf(
  content: Content,
  { status, description }: ResponseNode,
  { reader, notes }: Reading,
  usual?: Content,
): ResponseDeclaration {
  const type = reader.read(content.itemSchema ?? content.schema, "response");
  const format = isError(status) ? errorFormatOf(content, type) : formatIn(content, type, description);
  const orText = isError(status) && (format === "json" || format === "yaml" || format === "xml");
  const declaration = { statuses: [status] as const, format, type: unknown, place: content.place, orText, content };
  const mayBeBare = format === "json" && !orText && resolved(type) === string;
  if (format === "json" || format === "yaml") return { ...declaration, type, mayBeBare };
  if (format === "events" || format === "lines") {
    // The schema of a whole page, which some documents repeat for the stream of its changes.
    const isPage = !content.itemSchema && usual && type === reader.read(usual.schema, "response") && holdsList(type);
    if (isPage) notes.add(content, "its schema is that of the whole response, so the items are not checked");
    return isPage ? declaration : { ...declaration, type: itemTypeOf(type, format) };
  }
  if (alternativesOf(type).some(isComposite) && !isFile(content) && !usual && format !== "any") {
    notes.add(content, `it is read as ${format}, and its schema is not checked`);
  }
  return declaration;
}

function formatIn(content: Content, type: Type, description = ""): Format {
  const format = formatOf(content.mediaType);
  const { kind } = resolved(type);
  if (format === "events" || format === "lines") return format;
  if (isFile(content) || format === "multipart") return "bytes";
  if (format === "form" || (kind === "string" && ["any", "xml", "yaml"].includes(format))) return "text";
  if (format !== "any" && format !== "json") return format;
  // A handler that may return anything is described as an object of no shape, in any format.
  if (kind === "unknown" || (format === "any" && isShapeless(content))) return "any";
  // Gateways describe a stream of messages by one of them, under the label of JSON.
  const names = fieldsOf(type)
    .map(({ name }) => name.replace("_t", "T"))
    .sort()
    .join();
  if (names === "error,result" && /\bstreaming\b/i.test(description)) return "lines";
  // They also describe a raw body by the message that carries it to them.
  return names === "contentType,data,extensions" ? "any" : "json";
}

function isShapeless({ schema }: Content): boolean {
  return (schema ? flatten(schema) : []).every(({ types, properties, additionalProperties }) => {
    return types?.includes("object") && !properties.size && additionalProperties === undefined;
  });
}

/** Swagger 2.0 gives errors the media types of the success, though an error is JSON beside a download too. */
function errorFormatOf(content: Content, type: Type): Format {
  const format = formatIn(content, type);
  if (resolved(type).kind === "unknown" && format !== "xml") return "any";
  if (format === "xml" || format === "yaml" || format === "json") return format;
  if (alternativesOf(type).some(isComposite)) return "json";
  return format === "text" ? format : "any";
}

function holdsList(type: Type): boolean {
  const lists = fieldsOf(type).flatMap((field) => alternativesOf(field.type).filter((one) => one.kind === "array"));
  return lists.some(({ item }) => fieldsOf(item).length > 0);
}

/** Documents describe a stream by one item, by the list of its items, or as text. */
function itemTypeOf(given: Type, format: "events" | "lines"): Type {
  const whole = resolved(given);
  const item = whole.kind === "array" ? whole.item : given;
  const objects = alternativesOf(item).filter((type) => type.kind === "object");
  return !objects.length || (format === "events" && objects.every(isEventFrame)) ? unknown : item;
}

/** Whether an object is a whole event, or a framework's emitter of events, and so says nothing of their data. */
function isEventFrame({ fields }: ObjectType): boolean {
  const names = fields.map(({ name }) => name);
  if (names.join() === "timeout" || names.includes("reconnectionInterval")) return true;
  return names.includes("data") && names.every((name) => /^(data|event|id|retry|comment)$/.test(name));
}

function isForError({ statuses: [status] }: ResponseDeclaration): boolean {
  return !isSuccess(status);
}

/** The types of the successes, and then those of the errors that cannot make the server choose another success. */
function acceptOf(chosen: readonly ResponseDeclaration[], offered: readonly ResponseDeclaration[]): string | undefined {
  const typesOf = ({ format, content }: ResponseDeclaration): readonly string[] => {
    const mediaType = content?.mediaType ?? "*/*";
    if (format === "none" || !isMediaRange(mediaType)) return [];
    return formatOf(mediaType) === "any" && askedFor.has(format) ? ["application/json", mediaType] : [mediaType];
  };
  const rivals = new Set(
    offered
      .filter((one) => !isForError(one))
      .flatMap(typesOf)
      .map(essenceOf),
  );
  const errors = chosen.filter((one) => isForError(one) && one.content).flatMap(typesOf);
  const types = [
    ...chosen.filter((one) => !isForError(one)).flatMap(typesOf),
    ...errors.filter((type) => !rivals.has(essenceOf(type)) && formatOf(type) !== "any"),
  ];
  return [...new Set(types)].join(", ") || undefined;
}

/** Joins the statuses that are read alike. Any other 2xx is read as the first success is, or the first in `format`. */
function declarationsOf(chosen: readonly ResponseDeclaration[], format?: Format): ResponseDeclaration[] {
  const first = chosen.find((one) => !isForError(one) && one.format === (format ?? one.format));
  const hasClass = chosen.some(({ statuses }) => statuses.includes("2xx"));
  const all = first && !hasClass ? [...chosen, { ...first, statuses: ["2xx"] as const }] : chosen;
  const joined: ResponseDeclaration[] = [];
  for (const one of all) {
    const same = joined.find(
      ({ format, type, orText }) => format === one.format && type === one.type && orText === one.orText,
    );
    if (same) joined[joined.indexOf(same)] = { ...same, statuses: inOrder(same.statuses, one.statuses) };
    else joined.push(one);
  }
  return joined;
}

function inOrder(first: ResponseDeclaration["statuses"], others: readonly Status[]): ResponseDeclaration["statuses"] {
  const statuses: [Status, ...Status[]] = [...first, ...others];
  return statuses.sort();
}
