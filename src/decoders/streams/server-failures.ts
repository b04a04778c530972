import { isRestError } from "../../errors/rest-error.js";
import { isObject } from "../../platform/kinds.js";
import { type Schema, validate } from "../../serializers/schema.js";
import { type Definition, definitionsOf } from "../../serializers/zod-definitions.js";
import type { ServerEvent } from "./event-parser.js";
import type { Check } from "./item-stream.js";

// Once a stream's 200 has gone out, a server can report a failure only in the body, and no standard says how.

/** A failure that a server has reported inside a stream. The stream makes a `status` error of it. */
export class ServerFailure extends Error {
  /** `value` is the report as JSON, or else its text. */
  constructor(readonly value: unknown) {
    super(typeof value === "string" ? value : [...new Set(wordsOf(value))].join(": ") || JSON.stringify(value, digits));
  }
}

/** The names of an event, a field or a `type` that stand for the failure of the stream itself. */
export const errorName = /^((stream|server|fatal)[._-]?)?(error|exception|failure|failed|fatal)$/i;
/** As in `response.failed`. This may as well be news of something else, such as a payment. */
export const errorSuffix = /[._:-](error|exception|failure|failed)$|[a-z](Error|Exception)$/;
const errorWords =
  /error|exception|fail|fatal|time.?out|timed out|unavailable|bad gateway|overloaded|too many|exceeded|denied|forbidden|unauthori[sz]ed|expired/i;

/** The fields that hold a report's sentences. */
const textField = /^(errors?|error_?(detail|message|text|description)|last_error|title|message|detail)$/i;
/** These hold a report of their own: Kubernetes' `object`, and OpenAI's `response`. */
const wrapperField = /^(object|response)$/;
const tagField = /^(type|event|object|kind|status|code|status_?code|ok|success)$/i;
const otherField =
  /^(details|reason|param|error_?type|instance|apiVersion|metadata|request_?id|sequence_number|timestamp)$/i;

/** Whether a value looks like the report of a failure. Every item passes through here. */
export function reportsFailure(value: unknown): value is Record<string, unknown> {
  if (!isObject(value)) return false;
  if (hasErrorField(value) || hasErrorType(value)) return true;
  // Many items have a title, but problem details have a status too.
  const text = value.message ?? value.detail ?? (value.status && value.title);
  if (typeof text !== "string" || !isOnlyReport(value)) return false;
  const hasErrorTag = Object.entries(value).some(([name, tag]) => tagField.test(name) && isErrorTag(tag));
  // A gRPC status has a small code, but always its details.
  const isGrpcStatus = Boolean(value.code) && Array.isArray(value.details);
  return hasErrorTag || isGrpcStatus || "detail" in value || (!("type" in value) && errorWords.test(text));
}

/** Checks an item as `check` does, but lets no failure pass for one. */
export function checkItem<Value>(
  schema: Schema<Value> | undefined,
  value: unknown,
  check: Check,
): Value | Promise<Value> {
  // Without a schema the reader gets the item whole, so nothing is lost.
  return schema && reportsFailure(value) ? checkReport(schema, value, check) : check(schema, value);
}

/**
 * Checks an item that looks like a failure. It is handed over if the schema keeps the server's words, or if it is a
 * row with an error of its own. `checkRow` takes a row that does not fit. Without it, the item can be no row.
 */
export async function checkReport<Value>(schema: Schema<Value>, value: unknown, checkRow?: Check): Promise<Value> {
  // A chunk of a chat completion has all its usual fields beside the error.
  const mayBeRow = checkRow && isObject(value) && !isOnlyReport(value) && !("choices" in value);
  let output: Value;
  try {
    output = await validate(schema, value);
  } catch (error) {
    if (!isRestError(error) || error.code !== "validation") throw error;
    const isRow = mayBeRow && error.issues.every(({ path: [name] }) => name && name !== "type" && name in value);
    if (isRow) return checkRow(schema, value);
    throw new ServerFailure(value);
  }
  const typed = declaredPart(schema, output);
  if (keepsReport(typed, value) || (mayBeRow && !(isObject(typed) && isOnlyReport(typed)))) return output;
  throw new ServerFailure(value);
}

/** The failure that text reports where an item belongs, if any: JSON, a proxy's page, or a sentence. */
export function failureInText(text: string): ServerFailure | undefined {
  const parsed = jsonOrText(text);
  if (typeof parsed === "string") {
    return parsed.startsWith("<") || errorWords.test(parsed) ? new ServerFailure(parsed) : undefined;
  }
  const value = Array.isArray(parsed) ? parsed[0] : parsed;
  const isReport = reportsFailure(value) || (isObject(value) && isOnlyReport(value) && wordsOf(value).length > 0);
  return isReport ? new ServerFailure(value) : undefined;
}

/** For an event that is skipped, throws a failure that can only be the stream's, and returns one that may be. */
export function failureInSkipped({ event, data }: ServerEvent): ServerFailure | undefined {
  if (errorName.test(event)) throw new ServerFailure(jsonOrText(data || event));
  if (errorSuffix.test(event)) return new ServerFailure(jsonOrText(data || event));
  // Most skipped events need not be parsed to be ruled out.
  if (!/error|fail|"(message|detail|title)"/i.test(data)) return undefined;
  const value = jsonOrText(data);
  const isReport = typeof value === "string" ? /^\W*error/i.test(value) : reportsFailure(value);
  if (isReport && event === "message") throw new ServerFailure(value);
  return isReport ? new ServerFailure(value) : undefined;
}

export function jsonOrText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text.trim();
  }
}

/** Written out, as a loop over the names would take as long as parsing a short item. */
function hasErrorField({ error, errors, errorDetail, errorMessage, error_message }: Record<string, unknown>): boolean {
  const field = error || errorDetail || errorMessage || error_message || errors;
  return isObject(field) ? Object.keys(field).length > 0 : typeof field === "string" ? field !== "" : field === true;
}

function hasErrorType(value: Record<string, unknown>): boolean {
  const { type } = value;
  if (typeof type !== "string") return false;
  return errorName.test(type) || (type.endsWith(".failed") && wordsOf(value).length > 0);
}

function isErrorTag(tag: unknown): boolean {
  if (typeof tag === "string") return errorName.test(tag) || errorSuffix.test(tag);
  return typeof tag === "number" ? tag >= 400 : tag === false;
}

/** Whether it has only the usual fields of a report. With others, it may be a row that merely has an error. */
function isOnlyReport(value: Record<string, unknown>): boolean {
  for (const name in value) {
    const isUsual = textField.test(name) || tagField.test(name) || otherField.test(name);
    if (!isUsual && value[name] !== undefined) return false;
  }
  return true;
}

/** The sentences of a report. */
function wordsOf(value: unknown, depth = 0): string[] {
  if (typeof value === "string") return value ? [value] : [];
  if (!isObject(value) || depth > 4) return [];
  return Object.entries(value).flatMap(([name, part]) => {
    const holdsWords = Array.isArray(value) || textField.test(name) || (wrapperField.test(name) && isObject(part));
    return holdsWords ? wordsOf(part, depth + 1) : [];
  });
}

/** A loose object of zod's also keeps the fields that its type does not have, where no reader looks. */
function declaredPart(schema: unknown, output: unknown): unknown {
  const definitions = definitionsOf(schema);
  const shapes = definitions.flatMap(({ shape }) => (shape ? [Object.entries(shape)] : []));
  if (!isObject(output) || !shapes.length || definitions.some(takesAnyField)) return output;
  // In a union, a literal rules the other branches out.
  const fitting = shapes.filter((fields) => fields.every(([name, field]) => allows(field, output[name])));
  return Object.fromEntries(fitting.flat().map(([name]) => [name, output[name]]));
}

function takesAnyField({ type, shape, options }: Definition): boolean {
  return shape ? !Object.keys(shape).length : !options && /^(any|unknown|record|transform|custom)$/.test(`${type}`);
}

/** False only if the schema is a literal of other values. */
function allows(schema: unknown, value: unknown): boolean {
  if (!isObject(schema) || !isObject(schema.def)) return true;
  const { innerType, values } = schema.def;
  if (innerType) return value === undefined || value === null || allows(innerType, value);
  return !Array.isArray(values) || values.includes(value);
}

/** Whether a schema's output still tells of the failure, under the server's names or in a form of its own. */
function keepsReport(output: unknown, report: unknown): boolean {
  if (isObject(output) && hasErrorField(output)) return true;
  const words = wordsOf(report).slice(0, 10);
  if (!words.length) return !isObject(output) || Object.values(output).some((field) => field !== undefined);
  return words.some((sentence) => holdsText(output, sentence, 0));
}

function holdsText(value: unknown, text: string, depth: number): boolean {
  if (typeof value === "string") return value.includes(text);
  if (!isObject(value) || depth > 5) return false;
  // An Error's message is not enumerable.
  return Object.getOwnPropertyNames(value).some((name) => holdsText(value[name], text, depth + 1));
}

function digits(_: string, value: unknown): unknown {
  return typeof value === "bigint" ? `${value}` : value;
}
