import { essenceOf } from "../../../http/header-values.js";
import { formatOf } from "../../document/media.js";
import type { FlatSchema } from "../../document/schema/flat-schema.js";
import type { SchemaNode } from "../../document/schema/node.js";
import {
  anyInteger,
  dateTime,
  int64,
  integer,
  jsonNumber,
  type Literal,
  largeNumber,
  string,
  type Type,
} from "./type.js";

const wideFormats = new Set(["int64", "uint64", "long"]);

export function stringTypeOf({ format }: FlatSchema): Type {
  return format === "date-time" ? dateTime : string;
}

/** restface reads a whole number past 2^53 as a `bigint`, so a schema that foresees one must take that too. */
export function numberTypeOf({ parts, format }: FlatSchema, type: "integer" | "number"): Type {
  const named = parts.flatMap((part) => [
    ...Object.values(part.bounds),
    ...part.examples,
    ...(part.values ?? []),
    part.default,
  ]);
  const isWide = wideFormats.has(format ?? "") || named.some(isUnsafe);
  if (type === "number") return isWide ? largeNumber : jsonNumber;
  if (isWide) return int64;
  return format === undefined && !parts.some(({ bounds }) => "maximum" in bounds) ? anyInteger : integer;
}

function isUnsafe(value: unknown): boolean {
  // From 1e21 on, a number is written with an exponent, and stays a number.
  if (typeof value === "number") return Math.abs(value) > Number.MAX_SAFE_INTEGER && Math.abs(value) < 1e21;
  return typeof value === "bigint";
}

export function isLiteral(value: unknown): value is Literal {
  if (typeof value === "number") return Number.isFinite(value) && !isUnsafe(value);
  return typeof value === "string" || typeof value === "boolean";
}

/** OpenAPI 3.1 marks a file by its media type. Plain text and JSON are what a form's other fields hold. */
function holdsFile({ contentMediaType, types }: SchemaNode): boolean {
  if (contentMediaType === undefined || types?.includes("string") === false) return false;
  return essenceOf(contentMediaType) !== "text/plain" && formatOf(contentMediaType) !== "json";
}

/** Whether a schema stands for a file, or a list of files. */
export function isBinary(node: SchemaNode, depth = 0): boolean {
  if (node.format === "binary" || node.format === "file" || holdsFile(node)) return true;
  const parts = [...(node.items ? [node.items] : []), ...node.allOf, ...node.oneOf, ...node.anyOf];
  return depth < 3 && parts.some((part) => isBinary(part, depth + 1));
}
