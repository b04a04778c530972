import type { Operation, Parameter } from "../../document/model.js";
import { type Code, join } from "../code/layout.js";
import { call, objectOf, property, quote } from "../code/syntax.js";
import type { Reading } from "../drafting.js";
import { alternativesOf, boolean, int64, isComposite, number, resolved, string, type Type } from "../types/type.js";
import { delimiters } from "./delimiters.js";
import { localNames, variableName } from "./local-names.js";
import { placeholderSyntax, type Step } from "./steps.js";
import type { Resource } from "./tree.js";

/** A placeholder of a resource's step. */
export interface PathArgument {
  /** Its name as an argument, and as a field of the class. */
  readonly name: string;
  /** What any operation that passes through allows. */
  readonly type: Type;
  readonly parameter: Parameter | undefined;
}

const operators = new Map([
  ["label", "."],
  ["matrix", ";"],
]);

export function pathParameterOf({ parameters }: Operation, name: string | undefined): Parameter | undefined {
  return parameters.find((parameter) => parameter.in === "path" && parameter.name === name);
}

export function pathArgumentsOf(resource: Resource, reading: Reading): PathArgument[] {
  const names = localNames();
  return resource.step.placeholders.map((placeholder, index) => {
    const parameters = resource.passing.map(({ operation, step }) =>
      pathParameterOf(operation, step.placeholders[index]),
    );
    const [parameter] = parameters;
    for (const other of parameters) {
      if (other && (other.style !== parameter?.style || other.mediaType))
        reading.notes.add(other, "its style is not kept");
    }
    const wanted = variableName(placeholder);
    const name = names.claim(resource.members.claim(wanted, `${wanted}Value`));
    const type = reading.reader.table.union(parameters.map((one) => pathTypeOf(one, reading)));
    return { name, type, parameter };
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

/** The expression that adds a step to the URL `base`. */
export function urlCode({ segments }: Step, values: readonly PathArgument[]): Code {
  const remaining = values.values();
  const next = (): PathArgument | undefined => remaining.next().value;
  const isWhole = (segment: string): boolean => /^\{[^{}]+\}$/.test(segment);
  const isPlain =
    segments.every((segment) => /^[\w.~-]+$/.test(segment) || isWhole(segment)) && values.every(isOneSegment);
  if (isPlain) {
    // Amazon's documents mark a placeholder that spans segments with a plus.
    const isGreedy = segments.at(-1)?.endsWith("+}") && values.at(-1)?.type === string;
    const parts = segments.map((segment) => {
      const value = isWhole(segment) ? next() : undefined;
      return value ? valueCode(value) : quote(segment);
    });
    const last = isGreedy ? call(".subpath", ...parts.splice(-1)) : "";
    return join(parts.length ? call("base.path", ...parts) : "base", last);
  }
  const variables = new Map<string, string>();
  const pieces = segments.join("/").split(placeholderSyntax);
  const template = pieces.map((piece, index) => {
    const value = index % 2 ? next() : undefined;
    if (!value) return piece.replace(/[{}]|\p{Cs}/gu, percentEncoded);
    const { style = "simple", explode = false } = value.parameter ?? {};
    // Only this style writes the variable's name.
    const variable = (style === "matrix" ? piece : value.name).replace(/\W/gu, percentEncoded);
    variables.set(variable, valueCode(value));
    return `{${operators.get(style) ?? ""}${variable}${explode ? "*" : ""}}`;
  });
  // A template that starts with `{.` or `{;` would extend the segment before it.
  const text = template
    .join("")
    .replace(/^(?=\{[.;])/, "/")
    .replace(/\/$/, "//");
  const fields = [...variables].map(([variable, value]) => property(variable, value));
  return call("base.template", quote(text), ...(fields.length ? [objectOf(fields)] : []));
}

/** For a list whose items are joined by something that a URL template has no operator for. */
function delimiterOf({ type, parameter }: PathArgument): string | undefined {
  const isList = alternativesOf(type).every(({ kind }) => kind === "array");
  return isList ? delimiters.get(parameter?.style) : undefined;
}

function valueCode(value: PathArgument): string {
  const delimiter = delimiterOf(value);
  return delimiter ? `this.${value.name}.join(${quote(delimiter)})` : `this.${value.name}`;
}

function isOneSegment(value: PathArgument): boolean {
  const { type, parameter } = value;
  if (delimiterOf(value)) return true;
  return !operators.has(parameter?.style ?? "") && !alternativesOf(type).some(isComposite);
}

function percentEncoded(character: string): string {
  return Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&");
}
