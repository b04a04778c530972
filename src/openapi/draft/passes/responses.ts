import { essenceOf } from "../../../http/header-values.js";
import { type BodyFormat, formatOf, isMediaRange } from "../../document/media.js";
import type { Operation, ResponseNode } from "../../document/model.js";
import type { ResponseDeclaration, Status, Variant } from "../model.js";
import type { Reading } from "../notes.js";
import { unknown } from "../types/type.js";
import { isOneOf, oddnessOf, ranked } from "./media-types.js";
import { declarationOf, type Format, offersMore } from "./response-formats.js";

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

export function isSuccess(status: Status): boolean {
  return String(status).startsWith("2");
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
