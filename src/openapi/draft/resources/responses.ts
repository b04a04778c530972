import { essenceOf } from "../../../http/header-values.js";
import { type BodyFormat, formatOf } from "../../document/media.js";
import type { Content, Operation, ResponseNode } from "../../document/model.js";
import { type Code, join, list } from "../code/layout.js";
import { call, quote } from "../code/syntax.js";
import type { Reading, Writing } from "../drafting.js";
import { alternativesOf, isComposite, resolved, type Type, unknown } from "../types/type.js";
import { isPlainMediaType, isRaw } from "./media.js";

type Status = ResponseNode["status"];

/** Statuses that are read in the same way. */
export interface Answer {
  readonly statuses: Status[];
  readonly format: "none" | "json" | "xml" | "yaml" | "events" | "lines" | "text" | "bytes";
  readonly type: Type;
  readonly place: string;
  readonly mediaType: string | undefined;
}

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

const notations = new Set<BodyFormat>(["json", "any", "xml", "yaml"]);

/** What each decoder asks for by itself. Text and bytes ask for anything. */
const askedFor = new Map([
  ["json", ["application/json"]],
  ["xml", ["application/xml", "text/xml"]],
  ["yaml", ["application/yaml"]],
  ["events", ["text/event-stream"]],
  ["lines", ["application/x-ndjson"]],
]);

export function answersOf(operation: Operation, reading: Reading): Answer[] {
  const { responses } = operation;
  if (!responses.length) {
    reading.notes.add(operation, "it has no responses, so any 2xx is read as bytes");
    return [{ statuses: ["2xx"], format: "bytes", type: unknown, mediaType: undefined, place: "" }];
  }
  const hasSuccess = responses.some(({ status }) => /^[23]/.test(String(status)));
  const answers: Answer[] = [];
  for (const response of responses) {
    const { status } = response;
    // A default is never `ok`, so a success that falls under it is declared too.
    const statuses: Status[] = status === "default" && !hasSuccess ? ["2xx", status] : [status];
    const answer = answerOf(response, operation, reading);
    const same = answers.find(({ format, type }) => format === answer.format && type === answer.type);
    if (same) same.statuses.push(...statuses);
    else answers.push({ ...answer, statuses });
  }
  return answers;
}

function answerOf(response: ResponseNode, { method }: Operation, reading: Reading): Omit<Answer, "statuses"> {
  const { status } = response;
  const rankOf = ({ mediaType, schema }: Content): number =>
    preference.indexOf(formatOf(mediaType)) +
    (schema ? 0 : 0.5) +
    (essenceOf(mediaType) === "application/json" ? 0 : 0.25);
  const [content, ...others] = [...response.content].sort((a, b) => rankOf(a) - rankOf(b));
  // RFC 9110, 6.4.1 and 15.3.6.
  const cannotHaveBody = method === "HEAD" || /^(1..|204|205|304)$/.test(String(status));
  if (!content || cannotHaveBody) return { format: "none", type: unknown, mediaType: undefined, place: "" };

  const { mediaType } = content;
  const type = reading.reader.read(content.itemSchema ?? content.schema, "response");
  const format = answerFormatOf(content, type);
  for (const other of others) {
    if (offersMore(other, content, reading)) reading.notes.add(other, `only ${mediaType} is declared for this status`);
  }
  if (format === "json" || format === "yaml") return { format, type, mediaType, place: content.place };
  if (format === "events" || format === "lines")
    return { format, type: itemTypeOf(type, format), mediaType, place: content.place };
  if (alternativesOf(type).some(isComposite))
    reading.notes.add(content, `it is read as ${format}, and its schema is not checked`);
  return { format, type: unknown, mediaType, place: content.place };
}

/** Whether a content is more than the chosen one's data in another notation. */
function offersMore(other: Content, chosen: Content, { reader }: Reading): boolean {
  const format = formatOf(other.mediaType);
  if (format === formatOf(chosen.mediaType) || notations.has(format)) return false;
  // Frameworks list it beside JSON for every answer.
  if (essenceOf(other.mediaType) !== "text/plain") return true;
  return reader.read(other.schema, "response") !== reader.read(chosen.schema, "response");
}

function answerFormatOf(content: Content, type: Type): Answer["format"] {
  const format = formatOf(content.mediaType);
  const { kind } = resolved(type);
  if (format === "events" || format === "lines") return format;
  if (isRaw(content) || format === "multipart") return "bytes";
  if (format === "any" && kind === "unknown") return "bytes";
  const isText = kind === "string" && (format === "any" || format === "xml" || format === "yaml");
  if (isText || format === "form") return "text";
  return format === "any" ? "json" : format;
}

/** Documents describe a stream by one item, by the list of its items, or as text. */
function itemTypeOf(given: Type, format: "events" | "lines"): Type {
  const whole = resolved(given);
  const item = whole.kind === "array" ? whole.item : given;
  const objects = alternativesOf(item).filter((type) => type.kind === "object");
  const eventFields = ["data", "event", "id", "retry"];
  const isWholeEvent = objects.every(
    ({ fields }) =>
      fields.every(({ name }) => eventFields.includes(name)) && fields.some(({ name }) => name === "data"),
  );
  return !objects.length || (format === "events" && isWholeEvent) ? unknown : item;
}

/** `ApiRequest<{ 200: Todo; 404: undefined }>` */
export function requestTypeOf(answers: readonly Answer[], writing: Writing): Code {
  const entries = answers
    .flatMap((answer) => answer.statuses.map((status) => ({ status, type: valueTypeOf(answer, writing) })))
    .sort((a, b) => (String(a.status) < String(b.status) ? -1 : 1))
    .map(({ status, type }) => join(`${status === "default" ? status : statusCode(status)}: `, type));
  return join(
    `${writing.file.useType("ApiRequest", "restface")}<`,
    list("{", entries, "}", { padding: " ", mark: ";" }),
    ">",
  );
}

function valueTypeOf({ format, type, place }: Answer, writing: Writing): Code {
  switch (format) {
    case "none":
      return "undefined";
    case "text":
      return "string";
    case "bytes":
      return "Uint8Array";
    case "lines":
      return join("AsyncIterable<", writing.valueTypeOf({ type, place }), ">");
    case "events": {
      const data = type === unknown ? "" : join("<", writing.valueTypeOf({ type, place }), ">");
      return join(`AsyncIterable<${writing.file.useType("ServerEvent", "restface")}`, data, ">");
    }
    default:
      return writing.valueTypeOf({ type, place });
  }
}

/** The calls that ask for the answers' formats and declare them. */
export function answerCalls(answers: readonly Answer[], writing: Writing): Code[] {
  const types = answers.flatMap(({ mediaType = "" }) => (isPlainMediaType(mediaType) ? [mediaType] : []));
  const isUnusual = ({ format, mediaType = "" }: Answer): boolean =>
    isPlainMediaType(mediaType) && askedFor.get(format)?.includes(essenceOf(mediaType)) === false;
  const accept = answers.some(isUnusual) ? [call(".header", '"accept"', quote([...new Set(types)].join(", ")))] : [];
  return [...accept, ...answers.flatMap((answer) => declaration(answer, writing))];
}

function declaration({ format, type, place, statuses: given }: Answer, writing: Writing): Code[] {
  const { file } = writing;
  const statuses = given.map(statusCode);
  const schema = writing.schemaOf({ type, place });
  switch (format) {
    case "none":
      return [call(".receiveNoContent", ...statuses)];
    case "text":
      return [call(".receiveText", ...statuses)];
    case "bytes":
      return [call(".receiveBytes", ...statuses)];
    case "json":
      return [call(".receive", ...schema), call(".asJson", ...statuses)];
    case "xml":
    case "yaml":
      return [call(".receive", ...schema), call(".as", `${file.use(format, `restface/${format}`)}()`, ...statuses)];
    default:
      return [
        call(
          ".receiveWith",
          call(file.use(format === "lines" ? "jsonLines" : format, "restface"), ...schema),
          ...statuses,
        ),
      ];
  }
}

function statusCode(status: Status): string {
  return typeof status === "number" ? String(status) : quote(status);
}
