import { WholeBody } from "../../http/whole-body.js";
import { toBytes } from "../../platform/bytes.js";
import { json } from "../../serializers/json/json.js";
import { hasSample, sampleOf } from "../document/sample.js";
import { anything, type FlatSchema, fieldSchema, flatten, itemSchema } from "../document/schema/flat-schema.js";
import type { SchemaNode } from "../document/schema/node.js";
import { isValid, type Problem, problemsOf } from "../document/schema/validate.js";
import { maxNesting } from "../document/source/limits.js";
import { flatsMeantBy } from "./discriminators.js";

/** A file in a multipart body, whose content is not read. */
export const unreadFile = Symbol("file");

/** A value as a query, a header or a form carries it: text, in lists and named fields. */
export type WireValue = string | typeof unreadFile | WireValue[] | WireFields;
export type WireFields = Map<string, WireValue>;

/** How one text holds several values. */
export interface Joining {
  readonly delimiter: string;
  /** True for `a=1,b=2`, and false for `a,1,b,2`. */
  readonly hasEquals: boolean;
}

/** What the document forbids in a value. Nothing is asked of it that no value is known to satisfy. */
export function requestProblems(value: unknown, schema: SchemaNode): Problem[] {
  const problems = problemsOf(value, schema, { direction: "request", flatsFor: flatsMeantBy }).filter((problem) =>
    isSatisfiable(problem.schema),
  );
  // A schema that requires itself must be truncated somewhere inside.
  return problems.filter(({ kind, path }) => kind !== "missing" || path.length <= 1 || hasSample(schema, "request"));
}

function isSatisfiable(schema: SchemaNode): boolean {
  return hasSample(schema, "request") && isValid(sampleOf(schema, "request"), schema, "request");
}

/** The value that a server would make of the text: a valid one if there is any, else the likeliest. */
export function typedValue(wire: WireValue, schema: SchemaNode, joining?: Joining, depth = 0): unknown {
  if (wire === unreadFile) return mayBeFile(schema) ? sampleOf(schema, "request") : unreadFile;
  if (depth > maxNesting) return undefined;
  const flats = flatsMeantBy(isWireFields(wire) ? Object.fromEntries(wire) : wire, schema);
  const readings = flats.flatMap((flat) => readingsOf(wire, flat, joining, depth));
  if (wire === "" || wire === "null") readings.push(null);
  const valid = readings.findIndex((reading) => isValid(reading, schema, "request"));
  if (valid >= 0) return readings[valid];
  return readings[0] ?? (typeof wire === "string" ? wire : typedValue(wire, anything, undefined, depth));
}

/** A file may hold text, or JSON for an object or a list. */
function mayBeFile(schema: SchemaNode): boolean {
  const plainTypes = ["integer", "number", "boolean"];
  return flatten(schema).some(
    ({ types, format }) => format === "binary" || !types?.every((type) => plainTypes.includes(type)),
  );
}

function readingsOf(
  wire: Exclude<WireValue, symbol>,
  flat: FlatSchema,
  joining: Joining | undefined,
  depth: number,
): unknown[] {
  const allows = (type: string): boolean => flat.types?.some((one) => one === type) ?? true;
  const list = (items: readonly WireValue[]): unknown[] =>
    items.map((item, index) => typedValue(item, itemSchema(flat, index), undefined, depth + 1));
  const object = (fields: WireFields): object =>
    Object.fromEntries(
      Array.from(fields, ([name, field]) => [
        name,
        typedValue(field, fieldSchema(flat, name) || anything, undefined, depth + 1),
      ]),
    );

  if (Array.isArray(wire)) return allows("array") ? [list(wire)] : [];
  if (typeof wire !== "string") {
    const isIndexed = [...wire.keys()].every((key) => /^\d+$/.test(key));
    return [
      ...(allows("object") ? [object(wire)] : []),
      ...(isIndexed && allows("array") ? [list([...wire.values()])] : []),
    ];
  }
  const readings: unknown[] = allows("string") ? [wire] : [];
  const parsed = parsedOrUndefined(wire);
  if (parsed !== undefined && typeof parsed !== "string" && (allows(jsonTypeOf(parsed)) || allows("integer")))
    readings.push(parsed);
  if (/^[+-]?\d+$/.test(wire) && (allows("integer") || allows("number"))) readings.push(Number(wire));
  // A list of lists would be split for ever.
  if (flat.types?.includes("array") && depth < 8) readings.push(list(joining ? wire.split(joining.delimiter) : [wire]));
  if (flat.types?.includes("object") && joining) readings.push(object(splitFields(wire, joining)));
  return readings;
}

export function splitFields(text: string, { delimiter, hasEquals }: Joining): WireFields {
  const pieces = text.split(delimiter).flatMap((piece) => (hasEquals ? piece.split(/=(.*)/s, 2) : piece));
  return new Map(pieces.flatMap((name, index) => (index % 2 === 0 ? [[name, pieces[index + 1] ?? ""]] : [])));
}

function jsonTypeOf(value: unknown): string {
  if (Array.isArray(value)) return "array";
  return typeof value === "bigint" ? "number" : typeof value;
}

export function parsedOrUndefined(text: string): unknown {
  try {
    return json().deserialize(new WholeBody(toBytes(text), undefined));
  } catch {
    return undefined;
  }
}

/** Gathers repeated names into lists, and `a[b][0]` into fields. A name that `isLiteral` keeps its brackets. */
export function wireFieldsOf(
  pairs: Iterable<readonly [string, WireValue]>,
  isLiteral: (name: string) => boolean,
): WireFields {
  const root: WireFields = new Map();
  for (const [name, value] of pairs) {
    const { keys, isItem } = keysOf(name, isLiteral);
    let fields = root;
    for (const key of keys.slice(0, -1)) {
      const known = fields.get(key);
      const inner = isWireFields(known) ? known : new Map();
      fields.set(key, inner);
      fields = inner;
    }
    const key = keys.at(-1) ?? name;
    const known = fields.get(key);
    if (Array.isArray(known)) known.push(value);
    else if (known !== undefined) fields.set(key, [known, value]);
    else fields.set(key, isItem ? [value] : value);
  }
  return root;
}

function keysOf(name: string, isLiteral: (name: string) => boolean): { keys: string[]; isItem: boolean } {
  const keys: string[] = [];
  let head = name;
  while (!isLiteral(head) && head.endsWith("]") && head.lastIndexOf("[") > 0) {
    keys.unshift(head.slice(head.lastIndexOf("[") + 1, -1));
    head = head.slice(0, head.lastIndexOf("["));
  }
  const isItem = keys.at(-1) === "";
  return { keys: [head, ...(isItem ? keys.slice(0, -1) : keys)], isItem };
}

export function isWireFields(value: WireValue | undefined): value is WireFields {
  return typeof value === "object" && !Array.isArray(value);
}

const delimiters = new Map([
  ["spaceDelimited", " "],
  ["pipeDelimited", "|"],
  ["tabDelimited", "\t"],
]);

/** For a query or a form, where an exploded value is not joined. */
export function joiningOf(style: string | undefined, explode: boolean): Joining | undefined {
  return explode ? undefined : { delimiter: delimiters.get(style ?? "") ?? ",", hasEquals: false };
}
