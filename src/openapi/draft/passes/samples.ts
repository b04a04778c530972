import { isDeepStrictEqual } from "node:util";
import { isObject } from "../../../platform/kinds.js";
import { isRecord } from "../../../platform/records.js";
import { formatOf } from "../../document/media.js";
import type { Operation, Parameter } from "../../document/model.js";
import { hasSample, sampleOf, scalarSamplesOf } from "../../document/sample.js";
import type { SchemaNode } from "../../document/schema/node.js";
import type { Body, Method, Sample, SampleCall, Sdk } from "../model.js";
import type { Reading } from "../notes.js";
import { fieldsOf, string, type Type } from "../types/type.js";
import { pathParameterOf, pathTypeOf } from "./path-arguments.js";
import { RivalPaths } from "./rival-paths.js";
import { stepsOf } from "./steps.js";

/** For each method a call with its required inputs, and a second with the optional ones too. */
export function sampleCallsOf({ methods }: Sdk, reading: Reading): SampleCall[] {
  const rivals = new RivalPaths([...methods.values()].map(({ operation }) => operation));
  return [...methods.values()].flatMap((method) => {
    const { operation, variants } = method;
    const path = stepsOf(operation.template).map(({ placeholders }) =>
      placeholders.map((name) => pathSample(operation, name, rivals, reading)),
    );
    const [least, full] = [inputsOf(method, false), inputsOf(method, true)];
    const [usual, ...siblings] = variants;
    return [
      { method, variant: usual, path, ...least },
      ...(isDeepStrictEqual(valuesOf(least), valuesOf(full)) ? [] : [{ method, variant: usual, path, ...full }]),
      ...siblings.map((variant) => ({ method, variant, path, ...least })),
    ];
  });
}

type Inputs = Pick<SampleCall, "body" | "query">;

function valuesOf({ body, query }: Inputs): unknown[] {
  return [body?.value, ...query.values()];
}

function inputsOf({ body, parameters }: Method, full: boolean): Inputs {
  const given = parameters.filter(
    ({ required, parameter }) => required || (full && hasSample(parameter.schema, "request")),
  );
  const query = given.map(({ name, type, parameter }): [string, Sample] => {
    const value = headerSafe(sampleOf(parameter.schema, "request", { filled: true, full }), parameter);
    return [name, { type, place: parameter.place, value }];
  });
  return { body: body && bodySample(body, full), query: new Map(query) };
}

/** A header cannot hold every example. */
function headerSafe(sample: unknown, parameter: Parameter): unknown {
  return parameter.in === "header" && typeof sample === "string" ? sample.replace(/[^ -~]/g, "-") : sample;
}

function bodySample({ usual, other, source }: Body, full: boolean): Sample | undefined {
  const { format, type, place, content } = other?.when === "file" ? other : usual;
  const { schema } = content;
  if (format === "bytes") return { type, place, value: new TextEncoder().encode("sample") };
  if (schema && !source.required && !hasSample(schema, "request")) return undefined;
  const filled = format === "form" || format === "multipart";
  const value = schema ? sampleOf(schema, "request", { filled, full }) : {};
  if (filled) return { type, place, value: withForeignFields(value, type) };
  if (format !== "text") return { type, place, value };
  const text = typeof value === "object" ? "text" : String(value);
  const needsRoot = formatOf(content.mediaType) === "xml" && !text.startsWith("<");
  return { type: string, place, value: needsRoot ? "<root/>" : text };
}

/** A form takes text for an object that is written in a notation other than JSON. */
function withForeignFields(sample: unknown, type: Type): unknown {
  const isText = (name: string): boolean =>
    fieldsOf(type).every((field) => field.name !== name || field.type === string);
  const names = new Set(fieldsOf(type).map(({ name }) => name));
  if (!isRecord(sample)) return sample;
  const fields = Object.entries(sample).map(([name, value]) => [
    name,
    isObject(value) && names.has(name) && isText(name) ? "<root/>" : value,
  ]);
  return Object.fromEntries(fields);
}

function pathSample(operation: Operation, name: string, rivals: RivalPaths, reading: Reading): Sample {
  const parameter = pathParameterOf(operation, name);
  const schema = parameter?.schema;
  const isUsable = (value: unknown): boolean =>
    !/^\.{0,2}$/.test(String(value)) && !rivals.claims(operation, name, value);
  const value = schema && segmentSample(schema, isUsable);
  return { type: pathTypeOf(parameter, reading), place: parameter?.place ?? operation.place, value };
}

function segmentSample(schema: SchemaNode, isUsable: (value: unknown) => boolean): unknown {
  const isEmpty = (value: unknown): boolean => isRecord(value) && !Object.keys(value).length;
  const sample = sampleOf(schema, "request", { filled: true });
  if (!isUsable(sample)) return scalarSamplesOf(schema, "request").find(isUsable) ?? (sample || "text");
  if (!isEmpty(sample)) return sample;
  // A segment cannot be empty, so an object whose fields are all `readOnly` has to be sent with them.
  const received = sampleOf(schema, "response", { filled: true });
  return isEmpty(received) ? { key: "text" } : received;
}
