import type { Remarks } from "../code/comments.js";

/** What a draft makes of a schema: as much of it as both zod and TypeScript can say. */
export type Type = PlainType | Literals | ArrayType | ObjectType | Union | Intersection | Named;

export type Literal = string | number | boolean;

interface PlainType {
  readonly kind: "unknown" | "null" | "string" | "number" | "integer" | "bigint" | "boolean" | "blob";
}

/** Texts, numbers or booleans, but no mix of them. */
export interface Literals {
  readonly kind: "literals";
  readonly values: readonly Literal[];
  /** Other values of their kind are in neither the type nor the schema, in both, or in the schema alone. */
  readonly extent: "exact" | "open" | "sent";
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
  /** The type of any other field, if the document foresees others. */
  readonly rest?: Type | undefined;
  /** The object that it is written as an extension of, with the fields that it adds or changes. */
  readonly base?: { readonly type: Named; readonly own: readonly Field[] } | undefined;
  readonly title?: string | undefined;
}

export interface Union {
  readonly kind: "union";
  readonly members: readonly Type[];
  readonly tagged?: Tagged | undefined;
}

/** How a field picks the member of a union. */
export interface Tagged {
  readonly field: string;
  readonly cases: ReadonlyMap<string, Type>;
  /** An object with any other tag. It is not among the members, and a union that is only sent has none. */
  readonly other: Type | undefined;
}

export interface Intersection {
  readonly kind: "intersection";
  readonly members: readonly Type[];
}

/** A type that has a name. Every cycle passes through one. */
export interface Named extends Remarks {
  readonly kind: "named";
  /** What it would like to be called. */
  readonly name: string;
  /** Its place in the document, with ` request` after it for a request's form. No two have the same. */
  readonly place: string;
  /** Undefined until it has been read. */
  body: Type | undefined;
  /** True for the document's own schemas, and the few that the first release named among them. */
  readonly isNamedFirst?: boolean | undefined;
  /** For a request's form of a schema, the response's. */
  readonly twin?: Named | undefined;
  /** True for a parent in whose place a request may have a subtype, with further fields. */
  readonly takesSubtypes?: boolean | undefined;
  /** True if no response has it. */
  readonly isOnlySent?: boolean | undefined;
}

export const unknown: Type = { kind: "unknown" };
export const nothing: Type = { kind: "null" };
export const string: Type = { kind: "string" };
export const number: Type = { kind: "number" };
export const integer: Type = { kind: "integer" };
/** One with no format or bound. It is typed as a `number`, but a `bigint` is let through. */
export const anyInteger: Type = { kind: "integer" };
export const boolean: Type = { kind: "boolean" };
export const blob: Type = { kind: "blob" };
const bigint: Type = { kind: "bigint" };

export const int64: Named = {
  kind: "named",
  name: "Int64",
  place: "Int64",
  isNamedFirst: true,
  description: "An integer that is read as a `bigint` when it is too large for a `number`.",
  body: { kind: "union", members: [integer, bigint] },
};

export const jsonNumber: Named = {
  kind: "named",
  name: "JsonNumber",
  place: "JsonNumber",
  isNamedFirst: true,
  description: "Any `number`. A whole one past 2^53 is read as a `bigint`, and becomes a `number` here.",
  body: number,
};

export const largeNumber: Named = {
  kind: "named",
  name: "LargeNumber",
  place: "LargeNumber",
  isNamedFirst: true,
  description: "A number that is read as a `bigint` when it is whole and too large for a `number`.",
  body: { kind: "union", members: [number, bigint] },
};

export const dateTime: Named = {
  kind: "named",
  name: "DateTime",
  place: "DateTime",
  isNamedFirst: true,
  description: "A date and time as the server wrote it, with any offset: `2024-05-01T09:30:00+02:00`.",
  body: string,
};

export const unknownTag: Named = {
  kind: "named",
  name: "UnknownTag",
  place: "UnknownTag",
  description:
    "The tag of a branch that the API has added since. It is the server's own text, with no prefix: the pattern only keeps it apart from the known tags, so that those narrow.",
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

/** The fields of all objects that a value of the type may be. */
export function fieldsOf(type: Type): Field[] {
  return alternativesOf(type).flatMap((one) => (one.kind === "object" ? one.fields : []));
}

export function isScalar(type: Type): boolean {
  const { kind } = type === jsonNumber ? number : type;
  return kind === "string" || kind === "number" || kind === "integer" || kind === "bigint" || kind === "boolean";
}

export function isAnyObject(type: Type): boolean {
  return type.kind === "object" && type.fields.length === 0 && (type.rest ?? unknown) === unknown;
}

export function isComposite({ kind }: Type): boolean {
  return kind === "array" || kind === "object";
}

/** The types that a value of this one holds, or may be. */
export function childrenOf(type: Type): readonly Type[] {
  switch (type.kind) {
    case "array":
      return [type.item];
    case "object":
      return [...type.fields.map((field) => field.type), ...(type.rest ? [type.rest] : [])];
    case "union":
      return type.tagged?.other ? [...type.members, type.tagged.other] : type.members;
    case "intersection":
      return type.members;
    case "named":
      return type.body ? [type.body] : [];
    default:
      return [];
  }
}

/** The types that appear in the code of this one. */
export function writtenPartsOf(type: Type): readonly Type[] {
  if (type.kind !== "object" || !type.base) return childrenOf(type);
  return [type.base.type, ...type.base.own.map((field) => field.type)];
}
