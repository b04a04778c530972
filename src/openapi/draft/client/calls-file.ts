import { isRecord } from "../../../platform/records.js";
import { formatOf } from "../../document/media.js";
import type { Operation, Parameter } from "../../document/model.js";
import { hasSample, sampleOf, scalarSamplesOf } from "../../document/sample.js";
import type { Placed } from "../../document/source/cursor.js";
import { commented } from "../code/comments.js";
import { block, type Code, join, list } from "../code/layout.js";
import { SourceFile } from "../code/source-file.js";
import { call, chain, keyOf, objectOf, quote } from "../code/syntax.js";
import type { Reading } from "../drafting.js";
import { sampleCode } from "../print/sample-code.js";
import type { Method } from "../resources/method.js";
import { pathParameterOf, pathTypeOf } from "../resources/path-arguments.js";
import type { Body } from "../resources/request-body.js";
import { stepsOf } from "../resources/steps.js";
import type { Type } from "../types/type.js";
import { clientPath } from "./client-file.js";
import { RivalPaths } from "./rival-paths.js";

/** The compiler compares each pair of an array literal's types, and gives up past a million pairs (TS2590). */
const maxInLiteral = 1000;

/** `calls.ts`: one request for every operation. */
export function callsFile(clientName: string, methods: readonly Method[], reading: Reading): SourceFile {
  const file = new SourceFile("calls.ts");
  const rivals = new RivalPaths(methods.map(({ operation }) => operation));
  const requests = methods.map((method) => requestCode(method, rivals, reading));
  const client = `${methods.length ? "client" : "_client"}: ${file.useType(clientName, clientPath)}`;
  const head = `export default function calls(${client}) `;
  const remark =
    "One request for every operation. Building them sends nothing. `findDrift` checks them against a document.";
  file.add(commented([remark], join(head, block(returnStatement(requests, file)))));
  return file;
}

function returnStatement(requests: readonly Code[], file: SourceFile): Code[] {
  if (requests.length <= maxInLiteral) return [list("return [", requests, "];")];
  const start = `return Array.of<${file.useType("ApiRequest", "restface")}<any>>(`;
  return [
    "// biome-ignore lint/suspicious/noExplicitAny: the compiler cannot unite this many types",
    list(start, requests, ");", { isSpread: true }),
  ];
}

function requestCode(method: Method, rivals: RivalPaths, reading: Reading): Code {
  const { operation, resource, body, parameters } = method;
  const steps = stepsOf(operation.template);
  const way = resource.way.map(({ methodName }, index) => {
    const placeholders = steps[index]?.placeholders ?? [];
    return call(`.${methodName}`, ...placeholders.map((name) => pathSample(operation, name, rivals, reading)));
  });
  const fields = parameters
    .filter(({ parameter }) => parameter.required)
    .map(({ name, type, parameter }) => {
      const sample = sampleOf(parameter.schema, "request", { filled: true });
      return join(`${keyOf(name)}: `, typedSample(headerSafe(sample, parameter), type, parameter, reading));
    });
  const values = [...(body ? [bodySample(body, reading)] : []), ...(fields.length ? [objectOf(fields)] : [])];
  return chain("client", [...way, call(`.${method.name}`, ...(values.at(-1) === "undefined" ? [] : values))]);
}

function pathSample(operation: Operation, name: string, rivals: RivalPaths, reading: Reading): Code {
  const parameter = pathParameterOf(operation, name);
  const isFree = (value: unknown): boolean => !rivals.claims(operation, name, value);
  let sample = parameter && sampleOf(parameter.schema, "request", { filled: true });
  if (parameter && !isFree(sample)) sample = scalarSamplesOf(parameter.schema, "request").find(isFree) ?? sample;
  // A segment cannot be empty, so an object whose fields are all `readOnly` has to be sent with them.
  if (parameter && isEmptyRecord(sample)) sample = sampleOf(parameter.schema, "response", { filled: true });
  if (isEmptyRecord(sample)) return '{ key: "text" }';
  const value = sample === "" || sample === "." || sample === ".." ? undefined : sample;
  return sampleCode(undefined, pathTypeOf(parameter, reading), { value }).code;
}

function isEmptyRecord(value: unknown): boolean {
  return isRecord(value) && !Object.keys(value).length;
}

/** A header cannot hold every example. */
function headerSafe(sample: unknown, parameter: Parameter): unknown {
  return parameter.in === "header" && typeof sample === "string" ? sample.replace(/[^ -~]/g, "-") : sample;
}

function bodySample({ format, type, content, source }: Body, reading: Reading): Code {
  const { schema } = content;
  if (format === "bytes") return 'new TextEncoder().encode("sample")';
  if (schema && !source.required && !hasSample(schema, "request")) return "undefined";
  const sample = schema ? sampleOf(schema, "request", { filled: format === "form" || format === "multipart" }) : {};
  if (format !== "text") return typedSample(sample, type, content, reading);
  if (formatOf(content.mediaType) === "xml" && !String(sample).startsWith("<")) return '"<root/>"';
  return quote(typeof sample === "object" ? "text" : String(sample));
}

function typedSample(sample: unknown, type: Type, owner: Placed, { notes }: Reading): Code {
  const { code, isCast } = sampleCode(undefined, type, { value: sample });
  if (isCast) notes.add(owner, "no value can satisfy it, so the sample in calls.ts is cast");
  return code;
}
