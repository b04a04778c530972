import type { Operation, Parameter } from "../../document/model.js";
import type { PathArgument, Step } from "../model.js";
import type { Reading } from "../notes.js";
import { alternativesOf, boolean, int64, isComposite, number, resolved, string, type Type } from "../types/type.js";
import { delimiters } from "./parameters.js";

/** An operation at or below a resource, with the resource's step as that operation's path spells it. */
export interface Passage {
  readonly operation: Operation;
  readonly step: Step;
}

const operators = new Map<string | undefined, "." | ";">([
  ["label", "."],
  ["matrix", ";"],
]);

export function pathParameterOf({ parameters }: Operation, name: string | undefined): Parameter | undefined {
  return parameters.find((parameter) => parameter.in === "path" && parameter.name === name);
}

export function pathArgumentsOf(step: Step, passages: readonly Passage[], reading: Reading): PathArgument[] {
  return step.placeholders.map((placeholder, index) => {
    const parameters = passages.flatMap((one) => pathParameterOf(one.operation, one.step.placeholders[index]) ?? []);
    const { style, explode = false, place = "" } = parameters[0] ?? {};
    const type = reading.reader.table.union(parameters.map((one) => pathTypeOf(one, reading)));
    const alternatives = alternativesOf(type);
    const delimiter = alternatives.every(({ kind }) => kind === "array") ? delimiters.get(style) : undefined;
    const isScalar = delimiter !== undefined || !alternatives.some(isComposite);
    const startsSegment = step.segments.some((segment) => segment.startsWith(`{${placeholder}}`));
    const keepsSlashes = isScalar && startsSegment && parameters.some((one) => one.keepsSlashes);
    for (const other of parameters) {
      const isKept = other.style === style && !other.mediaType && other.keepsSlashes === keepsSlashes;
      if (!isKept) reading.notes.add(other, "its style is not kept");
    }
    const operator = operators.get(style) ?? (keepsSlashes ? "/" : "");
    return { name: "", placeholder, type, place, operator, explode, delimiter, isScalar };
  });
}

/** As much of a parameter's type as a path can hold. */
export function pathTypeOf(parameter: Parameter | undefined, { reader }: Reading): Type {
  const { table } = reader;
  const scalar = table.union([string, number, boolean]);
  const isSingle = (type: Type): boolean => !isComposite(type) && type.kind !== "unknown";
  const given = table.withoutNull(reader.read(parameter?.schema, "request"));
  if (resolved(given).kind !== "union" && isSingle(resolved(given)) && resolved(given).kind !== "null") return given;
  if (given === int64) return given;
  const members = alternativesOf(given).map((type) => {
    if (type.kind === "object") return table.object({ fields: [], rest: scalar });
    if (type.kind !== "array") return isSingle(type) ? type : string;
    const items = alternativesOf(type.item);
    return table.array(items.length && items.every(isSingle) ? table.union(items) : scalar);
  });
  return members.length ? table.union(members) : string;
}
