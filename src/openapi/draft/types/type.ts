import type { Remarks } from "../code/comments.js";

/** What a draft makes of a schema: as much of it as both zod and TypeScript can say. */
export type Type = PlainType | Literals | ArrayType | ObjectType | Union | Intersection | Named;

export type Literal = string | number | boolean;

interface PlainType {
  readonly kind: "unknown" | "null" | "string" | "number" | "integer" | "bigint" | "boolean" | "blob";
}

export interface Literals {
  readonly kind: "literals";
  readonly values: readonly Literal[];
}

export interface ArrayType {
  readonly kind: "array";
  readonly item: Type;
}

export interface Field extends Remarks {
  readonly name: string;
  readonly type: Type;
  readonly required: boolean;
  /** The document gives it as a file, or a list of files. Outside multipart, that is a string. */
  readonly isBinary?: boolean | undefined;
}

export interface ObjectType {
  readonly kind: "object";
  /** All of them, the inherited ones too. */
  readonly fields: readonly Field[];
  /** The type of any other field, if it is known. */
  readonly rest?: Type | undefined;
  /** Objects that it may be written as an extension of. */
  readonly bases?: readonly ObjectType[] | undefined;
  /** The fields that only travel the other way. They stay out of whatever this object is merged with. */
  readonly hidden?: readonly string[] | undefined;
  readonly title?: string | undefined;
}

export interface Union {
  readonly kind: "union";
  readonly members: readonly Type[];
  /** The field that tells the members apart. */
  readonly tag?: string | undefined;
}

export interface Intersection {
  readonly kind: "intersection";
  readonly members: readonly Type[];
}

/** A type that has a name. Every circle passes through one. */
export interface Named extends Remarks {
  readonly kind: "named";
  readonly name: string;
  /** Undefined until it has been read. */
  body: Type | undefined;
  /** For a request's form of a schema, the response's. */
  readonly twin?: Named | undefined;
  /** Its zod schema, where that takes more than its body says. */
  readonly code?: string | undefined;
}

export const unknown: Type = { kind: "unknown" };
export const nothing: Type = { kind: "null" };
export const string: Type = { kind: "string" };
export const number: Type = { kind: "number" };
export const integer: Type = { kind: "integer" };
export const boolean: Type = { kind: "boolean" };
export const blob: Type = { kind: "blob" };
const bigint: Type = { kind: "bigint" };

export const int64: Named = {
  kind: "named",
  name: "Int64",
  description: "An integer that is read as a `bigint` when it is too large for a `number`.",
  body: { kind: "union", members: [integer, bigint] },
  // With an exponent, an integer past 2^53 is read as a number, which `z.int()` refuses.
  code: 'z.union([z.number().refine(Number.isInteger, "expected an integer"), z.bigint()])',
};

export const jsonNumber: Named = {
  kind: "named",
  name: "JsonNumber",
  description: "Any `number`. A whole one past 2^53 is read as a `bigint`, and becomes a `number` here.",
  body: number,
  code: 'z.preprocess((value) => (typeof value === "bigint" ? Number(value) : value), z.number())',
};

export const largeNumber: Named = {
  kind: "named",
  name: "LargeNumber",
  description: "A number that is read as a `bigint` when it is whole and too large for a `number`.",
  body: { kind: "union", members: [number, bigint] },
};

export const dateTime: Named = {
  kind: "named",
  name: "DateTime",
  description: "A date and time as the server wrote it, with any offset: `2024-05-01T09:30:00+02:00`.",
  body: string,
};

/** The type behind any names. */
export function resolved(type: Type): Type {
  let current = type;
  while (current.kind === "named" && current.body) current = current.body;
  return current;
}

/** What a value of the type may be, with names and unions taken apart. `null` is left out. */
export function alternativesOf(type: Type): Type[] {
  const found = new Set([resolved(type)]);
  for (const next of found) {
    if (next.kind === "union" || next.kind === "intersection") {
      for (const member of next.members) found.add(resolved(member));
    }
  }
  return [...found].filter(({ kind }) => kind !== "union" && kind !== "intersection" && kind !== "null");
}

export function isScalar(type: Type): boolean {
  const { kind } = type === jsonNumber ? number : type;
  return kind === "string" || kind === "number" || kind === "integer" || kind === "bigint" || kind === "boolean";
}

export function isComposite({ kind }: Type): boolean {
  return kind === "array" || kind === "object";
}

export function isNullable(type: Type): boolean {
  return type.kind === "union" && type.members.includes(nothing);
}

export function childrenOf(type: Type): readonly Type[] {
  switch (type.kind) {
    case "array":
      return [type.item];
    case "object":
      return [...(type.bases ?? []), ...type.fields.map((field) => field.type), ...(type.rest ? [type.rest] : [])];
    case "union":
    case "intersection":
      return type.members;
    case "named":
      return type.body ? [type.body] : [];
    default:
      return [];
  }
}
