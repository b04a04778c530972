// The pass from a document to one that says what its server does.

import { formatOf } from "../document/media.js";
import type { Content, OpenApiDocument, Operation, RequestBody, ResponseNode } from "../document/model.js";
import { flatten } from "../document/schema/flat-schema.js";
import type { Direction, SchemaNode } from "../document/schema/node.js";
import { blankSchema } from "../document/schema/schema-keywords.js";
import type { Note } from "../document/source/cursor.js";
import { pointerStep } from "../document/source/limits.js";
import { keyOf } from "../draft/passes/methods.js";
import { type Deviation, observeBody, saysNothing } from "./deviation.js";
import { type Bodies, contentFor, documentedResponse, type OperationTraffic, type Traffic } from "./learn.js";
import { describeShape, holdsDocumented, joined, type Shape, schemaOf, unionOf } from "./shape.js";
import { type Widening, widened } from "./widen.js";

type Report = (place: string, message: string) => void;

/** What the document has come to say by itself is no correction any more. */
export function corrected(
  document: OpenApiDocument,
  traffic: Traffic,
): { document: OpenApiDocument; corrections: Note[] } {
  const corrections: Note[] = [];
  const operations = document.operations.map((operation) => {
    const key = keyOf(operation);
    const report: Report = (place, message) => corrections.push({ place: `${key} ${place}`, message });
    return traffic[key] ? correctedOperation(operation, traffic[key], report) : operation;
  });
  return { document: { ...document, operations }, corrections };
}

function correctedOperation(
  operation: Operation,
  { slashesIn, request, responses = {} }: OperationTraffic,
  report: Report,
): Operation {
  const parameters = operation.parameters.map((parameter) => {
    if (parameter.in !== "path" || parameter.keepsSlashes || !slashesIn?.includes(parameter.name)) return parameter;
    report(`{${parameter.name}}`, "it may hold slashes");
    return { ...parameter, keepsSlashes: true };
  });
  const body = request
    ? correctedBody(operation, request, (path, message) => report(`request ${path}`, message))
    : operation.body;
  const byStatus = new Map(operation.responses.map((response) => [response.status, response]));
  for (const [status, bodies] of Object.entries(responses)) {
    const response = correctedResponse(operation, Number(status), bodies, (path, message) =>
      report(`${status} ${path}`.trim(), message),
    );
    if (!response) continue;
    byStatus.set(response.status, response);
    // A documented success that never came is taken to be this one under another number.
    const { node } = documentedResponse(operation, Number(status));
    const isUnseenSuccess = node && /^2\d/.test(String(node.status)) && !(node.status in responses);
    if (isUnseenSuccess && node.content.length > 0 && response.content.length > 0 && response.status !== 204)
      byStatus.set(node.status, { ...node, content: response.content });
  }
  return { ...operation, parameters, body, responses: [...byStatus.values()] };
}

function correctedBody({ body, place }: Operation, bodies: Bodies, report: Report): RequestBody | undefined {
  const original = body ?? { place: `${place}/requestBody`, description: undefined, required: false, content: [] };
  const content = correctedContent(original, { ...bodies, wasAsDocumented: true }, "request", report);
  const isOptional = original.required && bodies.wasEmpty;
  if (isOptional) report("body", "it is optional");
  return content.length ? { ...original, content, required: original.required && !isOptional } : body;
}

/** Undefined where the document is right. */
function correctedResponse(
  operation: Operation,
  status: number,
  bodies: Bodies,
  report: Report,
): ResponseNode | undefined {
  const { node, isDeclared } = documentedResponse(operation, status);
  // A status that the document had and has dropped stays dropped.
  if (!isDeclared && !bodies.isNew) return undefined;
  if (!isDeclared) report("", "it is a status that the document lacks");
  const place = `${operation.place}/responses/${status}`;
  const original =
    node?.status === status ? node : { description: undefined, headers: [], content: [], ...node, place, status };
  // A draft takes text in place of any error that is described.
  const isDescribedError = status >= 400 && original.content.length > 0;
  const newTypes = (bodies.newTypes ?? []).filter((type) => !isDescribedError || formatOf(type) === "json");
  let content = correctedContent(original, { ...bodies, newTypes }, "response", report);
  const isAlwaysEmpty = bodies.wasEmpty && !bodies.wasAsDocumented && !bodies.deviations && !bodies.newTypes;
  if (isAlwaysEmpty && content.length > 0 && status < 300) {
    report("body", "there is none");
    content = [];
  }
  const isSame = content.length === original.content.length && content.every((one) => original.content.includes(one));
  return isSame && isDeclared ? undefined : { ...original, content };
}

function correctedContent(
  owner: RequestBody | ResponseNode,
  bodies: Bodies,
  direction: Direction,
  report: Report,
): Content[] {
  const { newTypes = [], deviations = {}, wasAsDocumented = false } = bodies;
  const added: Content[] = [];
  for (const mediaType of newTypes) {
    if (contentFor(mediaType, [...owner.content, ...added])) continue;
    const place = `${owner.place}/content/${pointerStep(mediaType)}`;
    added.push({ place, mediaType, schema: undefined, itemSchema: undefined, encoding: new Map() });
    if (owner.content.length > 0 || formatOf(mediaType) !== "json")
      report("body", `it ${wasAsDocumented ? "may be" : "is"} ${mediaType}`);
  }
  const all = added.length > 0 && !wasAsDocumented ? added : [...owner.content, ...added];
  return all.map((content) => {
    const own = Object.entries(deviations).filter(([mediaType]) => contentFor(mediaType, all) === content);
    const deviation = own.reduce((whole: Deviation, [, one]) => joined(whole, one), {});
    const original = content.schema ?? blankSchema(`${content.place}/schema`);
    const schema = correctedSchema(original, deviation, wasAsDocumented, { direction, path: "body", report });
    return schema === original ? content : { ...content, schema };
  });
}

function correctedSchema(
  schema: SchemaNode,
  learned: Deviation,
  wasAsDocumented: boolean,
  widening: Widening,
): SchemaNode {
  let [deviation, keepsDocumented] = [learned, wasAsDocumented];
  if (learned.inferred && !saysNothing(schema)) {
    // The document has a schema by now, which may again be that of the envelope's inside.
    deviation = {};
    keepsDocumented =
      observeBody(exampleOf(learned.inferred), schema, widening.direction, deviation) ||
      widening.direction === "request";
  }
  const { instead } = deviation;
  if (!instead) return widened(schema, deviation, widening);
  if (!keepsDocumented && describesOutside(schema, instead)) return schema;
  const inside = widened(schema, deviation, widening);
  const what = holdsDocumented(instead)
    ? `${describeShape(instead)} that holds what the document describes`
    : `${describeShape(instead)} unlike what the document describes`;
  widening.report("body", `it ${keepsDocumented ? "may be" : "is"} ${what}`);
  const other = schemaOf(instead, {
    place: schema.place,
    documented: inside,
    isAllOptional: widening.direction === "request",
  });
  return keepsDocumented ? unionOf([inside, other], false, blankSchema(schema.place)) : other;
}

/** Whether a later document has caught up with the server. */
function describesOutside(schema: SchemaNode, shape: Shape): boolean {
  const fields = Object.keys(shape.object?.fields ?? {});
  return flatten(schema).some(({ types = [], properties }) => {
    if (shape.items) return types.includes("array");
    if (!shape.object) return shape.scalars?.some((scalar) => types.some((type) => type === scalar)) ?? false;
    const common = fields.filter((name) => properties.has(name)).length;
    return common * 2 > properties.size && common * 2 >= fields.length;
  });
}

function exampleOf({ scalars = [], items, object, values }: Shape): unknown {
  if (object) return Object.fromEntries(Object.entries(object.fields).map(([name, field]) => [name, exampleOf(field)]));
  if (items) return describeShape(items) ? [exampleOf(items)] : [];
  const examples = { null: null, boolean: true, number: 1, int64: 1, string: "***" };
  return values ? {} : examples[scalars.findLast((scalar) => scalar !== "null") ?? "null"];
}
