import { isRecord } from "../../../platform/records.js";
import { type SampleOptions, sampleOf } from "../../document/sample.js";
import type { SchemaNode } from "../../document/schema/node.js";
import { type Code, join } from "../code/layout.js";
import { arrayOf, keyOf, objectOf } from "../code/syntax.js";
import { isLiteral } from "../types/scalars.js";
import { alternativesOf, type ObjectType, resolved, type Type, unknown } from "../types/type.js";
import { literalCode } from "./type-code.js";

interface SampleCodeOptions extends SampleOptions {
  /** Printed in place of the schema's sample. */
  readonly value?: unknown;
}

/**
 * A request's sample of a schema, as code of the type that was drafted for it. Where the document contradicts itself,
 * the part that does not have its type is cast, so that the code still compiles.
 */
export function sampleCode(
  schema: SchemaNode | undefined,
  type: Type,
  { value, ...options }: SampleCodeOptions = {},
): { code: Code; isCast: boolean } {
  let isCast = false;

  function print(given: unknown, wanted: Type): Code {
    // It is valid, but has more fields than any one member.
    if (resolved(wanted).kind === "intersection") return join(valueCode(given), " as never");
    const kinds = alternativesOf(wanted);
    const own =
      given === null
        ? undefined
        : (kinds.find((one) => fits(given, one)) ?? (kinds.length === 1 ? kinds[0] : undefined));
    if (own?.kind === "blob") return 'new File(["sample"], "sample.txt")';
    if (own?.kind === "array" && Array.isArray(given)) return arrayOf(given.map((item) => print(item, own.item)));
    if (own?.kind === "object" && isRecord(given) && hasFieldsOf(given, own)) {
      const types = fieldTypesOf(own);
      return objectCode(given, (field, name) => print(field, types(name) ?? unknown));
    }
    if (fits(given, wanted)) return valueCode(given);
    const plain = ["text", 1, true, {}, ...kinds.flatMap((one) => (one.kind === "literals" ? one.values : []))];
    const standIn = isRecord(given) || Array.isArray(given) ? undefined : plain.find((one) => fits(one, wanted));
    isCast ||= standIn === undefined;
    return standIn === undefined ? join(valueCode(given), " as never") : valueCode(standIn);
  }

  const code = print(
    value ?? (schema ? sampleOf(schema, "request", options) : type === unknown ? {} : undefined),
    type,
  );
  return { code, isCast };
}

function fits(value: unknown, given: Type): boolean {
  const type = resolved(given);
  switch (type.kind) {
    case "unknown":
    case "named":
      return value !== undefined;
    case "null":
      return value === null;
    case "integer":
      return Number.isInteger(value);
    case "blob":
      return typeof value === "string";
    case "literals":
      return type.values.some((one) => one === value || (type.extent === "open" && typeof one === typeof value));
    case "array":
      return Array.isArray(value) && value.every((item) => fits(item, type.item));
    case "object": {
      if (!isRecord(value) || !hasFieldsOf(value, type)) return false;
      const types = fieldTypesOf(type);
      return Object.entries(value).every(([name, field]) => fits(field, types(name) ?? unknown));
    }
    case "union":
      return type.members.some((member) => fits(value, member));
    default:
      return typeof value === type.kind;
  }
}

/** Whether it has the required fields, and none that the type lacks. */
function hasFieldsOf(value: object, type: ObjectType): boolean {
  const types = fieldTypesOf(type);
  return (
    type.fields.every(({ name, required }) => !required || Object.hasOwn(value, name)) &&
    Object.keys(value).every(types)
  );
}

function fieldTypesOf({ fields, rest }: ObjectType): (name: string) => Type | undefined {
  const types = new Map(fields.map(({ name, type }) => [name, type]));
  return (name) => types.get(name) ?? (fields.length > 0 ? rest : (rest ?? unknown));
}

function objectCode(value: object, print: (field: unknown, name: string) => Code): Code {
  return objectOf(Object.entries(value).map(([name, field]) => join(`${keyOf(name)}: `, print(field, name))));
}

function valueCode(value: unknown): Code {
  if (Array.isArray(value)) return arrayOf(value.map(valueCode));
  if (isRecord(value)) return objectCode(value, valueCode);
  if (typeof value === "bigint") return `${value}n`;
  return isLiteral(value) || typeof value === "number" ? literalCode(value) : "null";
}
