// Reads recorded calls for what the document gets wrong.
import type { RecordedMessage, Recording } from "../../har/read-har.js";
import { charsetOf, essenceOf } from "../../http/header-values.js";
import { decodeText } from "../../platform/text-decoding.js";
import { parseWithBigInts } from "../../serializers/json/json-bigint.js";
import { formatOf, isFile } from "../document/media.js";
import type { Content, OpenApiDocument, Operation, ResponseNode } from "../document/model.js";
import { flatten } from "../document/schema/flat-schema.js";
import { keyOf } from "../draft/passes/methods.js";
import { allIn, type Deviation, observeBody } from "./deviation.js";
import { Evidence, poolSamples } from "./maps.js";
import { type MatchedCall, matchCalls } from "./matching.js";
import { addValue, joined } from "./shape.js";

/** What was learned, by operation, such as `GET /pets`. It is stored in the record, and holds no value. */
export type Traffic = Record<string, OperationTraffic>;

export interface OperationTraffic {
  /** The path parameters whose slashes separate segments. */
  slashesIn?: string[];
  /** The bodies that the server accepted. */
  request?: Bodies;
  /** By status. */
  responses?: Record<string, Bodies>;
}

export interface Bodies {
  /** True if some body was of a documented format and kind, so that those must stay. */
  wasAsDocumented?: true;
  wasEmpty?: true;
  /** True for a status that the document lacks. */
  isNew?: true;
  /** The media types that the document lacks. */
  newTypes?: string[];
  /** By media type. */
  deviations?: Record<string, Deviation>;
}

export interface Learned {
  readonly traffic: Traffic;
  readonly matched: number;
  readonly skipped: number;
}

/** Adds to what was learned earlier. To learn from one recording twice changes nothing. */
export function learn(document: OpenApiDocument, recordings: Iterable<Recording>, earlier: Traffic): Learned {
  const traffic: Traffic = {};
  const evidence = new Evidence();
  let [matched, skipped] = [0, 0];
  for (const recording of recordings) {
    const matches = matchCalls(document, recording.calls);
    matched += matches.length;
    skipped += recording.skipped + recording.calls.length - matches.length;
    for (const match of matches) {
      const key = keyOf(match.operation);
      traffic[key] ??= {};
      learnCall(match, traffic[key], evidence);
    }
  }
  const deviations = Object.values(traffic)
    .flatMap(({ request = {}, responses = {} }) => [request, ...Object.values(responses)])
    .flatMap((bodies) => Object.values(bodies.deviations ?? {}).flatMap((one) => allIn(one)));
  const shapes = deviations.flatMap(([name, { also, inferred, otherTags, instead, fields = {} }]) => {
    for (const [key, field] of Object.entries(fields))
      if (field.inferred && evidence.isPathValue(key)) delete fields[key];
    const own = [also, inferred, otherTags, instead].filter((shape) => shape !== undefined);
    for (const shape of own) evidence.findMaps(shape, name);
    return own;
  });
  poolSamples(shapes);
  return { traffic: joined(earlier, traffic), matched, skipped };
}

function learnCall(
  { call, operation, values, query, spanning }: MatchedCall,
  learned: OperationTraffic,
  evidence: Evidence,
): void {
  for (const value of values.values()) evidence.addPathValue(value);
  evidence.addTexts([...query.values()]);
  const { status, method, request, response } = call;
  const isAccepted = status >= 200 && status < 300;
  if (isAccepted && spanning && !spanning.keepsSlashes)
    learned.slashesIn = joined(learned.slashesIn ?? [], [spanning.name]);
  if (isAccepted && method !== "GET" && method !== "HEAD" && (operation.body || request.body?.length)) {
    learned.request ??= {};
    learnBody(request, operation.body?.content ?? [], "request", learned.request, evidence);
  }
  // A redirect that is declared is no longer followed.
  if (!isAccepted && status < 400) return;
  const { node, isDeclared } = documentedResponse(operation, status);
  learned.responses ??= {};
  learned.responses[status] ??= isDeclared ? {} : { isNew: true };
  const bodies = learned.responses[status];
  if (method === "HEAD" || status === 204 || status === 205) return;
  const content = node?.content ?? [];
  const accept = request.headers.accept ?? "*/*";
  // A caller who asked for another format shows nothing about the documented ones.
  if (
    !accept.includes("*/*") &&
    !content.some(({ mediaType }) => accept.includes(essenceOf(mediaType))) &&
    !accept.includes("json")
  )
    bodies.wasAsDocumented = true;
  learnBody(response, content, "response", bodies, evidence);
}

/** What a draft would read a status as. A success that the document lacks is read as its first success. */
export function documentedResponse(
  { responses }: Operation,
  status: number,
): { node: ResponseNode | undefined; isDeclared: boolean } {
  const find = (wanted: unknown): ResponseNode | undefined => responses.find((response) => response.status === wanted);
  const listed = find(status) ?? find(`${String(status).charAt(0)}xx`);
  const success = status < 300 ? responses.find((response) => String(response.status).startsWith("2")) : undefined;
  const node = listed ?? success ?? find("default");
  return { node, isDeclared: listed !== undefined || (node?.status === "default" && node.content.length > 0) };
}

/** The documented content that a body of this media type is. */
export function contentFor(mediaType: string, content: readonly Content[]): Content | undefined {
  const format = formatOf(mediaType);
  const ofFormat = content
    .filter((one) => formatOf(one.mediaType) === format)
    .sort((one, other) => Number(!one.schema) - Number(!other.schema));
  const same = ofFormat.find((one) => essenceOf(one.mediaType) === mediaType && (one.schema || !ofFormat[0]?.schema));
  return same ?? ofFormat[0] ?? content.find((one) => formatOf(one.mediaType) === "any" || isDownload(one));
}

/** A download has the media type of whichever file was asked for. */
function isDownload(content: Content): boolean {
  return isFile(content) || essenceOf(content.mediaType) === "application/octet-stream";
}

function learnBody(
  message: RecordedMessage,
  content: readonly Content[],
  direction: "request" | "response",
  bodies: Bodies,
  evidence: Evidence,
): void {
  const { body, headers } = message;
  if (body?.length === 0) bodies.wasEmpty = true;
  if (!body) bodies.wasAsDocumented = true;
  if (!body?.length) return;
  const label = essenceOf(headers["content-type"] ?? "");
  const isLabel = /^[a-z]+\/[\w.+-]+$/.test(label);
  const mayBeJson =
    !isLabel ||
    formatOf(label) === "json" ||
    (formatOf(label) === "text" &&
      content.some((one) => formatOf(one.mediaType) === "json") &&
      !contentFor(label, content));
  const json = mayBeJson ? jsonIn(body, headers["content-type"]) : undefined;
  // A recording may hold only the start of a body.
  if (json === undefined && (!isLabel || formatOf(label) === "json")) return;
  const mediaType = json === undefined || formatOf(label) === "json" ? label : "application/json";
  const documented = contentFor(mediaType, content);
  if (!documented) bodies.newTypes = joined(bodies.newTypes ?? [], [mediaType]);
  const value = json === undefined ? formIn(body, mediaType, documented) : json;
  if (value === undefined || (documented && isDownload(documented))) {
    if (documented) bodies.wasAsDocumented = true;
    return;
  }
  evidence.addTexts(value);
  bodies.deviations ??= {};
  bodies.deviations[mediaType] ??= {};
  const deviation = bodies.deviations[mediaType];
  if (!documented) deviation.inferred = addValue(deviation.inferred ?? {}, value);
  else if (observeBody(value, documented.schema, direction, deviation)) bodies.wasAsDocumented = true;
}

function jsonIn(body: Uint8Array, contentType = ""): unknown {
  try {
    return parseWithBigInts(decodeText(body, charsetOf(contentType)));
  } catch {
    return undefined;
  }
}

/** The fields of a form. All are text on the wire, so a documented one counts only as being there. */
function formIn(body: Uint8Array, mediaType: string, documented: Content | undefined): unknown {
  const isMultipart = mediaType === "multipart/form-data";
  if (isMultipart ? !documented : formatOf(mediaType) !== "form") return undefined;
  const text = decodeText(body, undefined, false);
  const names = isMultipart
    ? Array.from(
        text.matchAll(/^content-disposition: *form-data; *name="([^"\r\n]*)"(; *filename)?/gim),
        ([, name, file]) => (file ? `${name}[]` : (name ?? "")),
      )
    : [...new URLSearchParams(text).keys()];
  const flats = documented?.schema ? flatten(documented.schema) : [];
  const fields = names.flatMap((name) => {
    const base = name.replace(/[[.].*/, "");
    const declared = [name, base].find((one) => flats.some(({ properties }) => properties.has(one)));
    if (declared !== undefined) return [[declared, undefined]];
    return name === base ? [[name, ""]] : [];
  });
  return Object.fromEntries(fields);
}
