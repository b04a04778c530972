import { type FlatSchema, merge, partsOf } from "../../document/schema/flat-schema.js";
import type { Direction, JsonType, SchemaNode } from "../../document/schema/node.js";
import { subtypesOf } from "../../document/schema/tags.js";
import type { Notes } from "../notes.js";
import { isUnion, objectTypeOf, remarksOf } from "./objects.js";
import { isNullable, type Reading } from "./reading.js";
import { isLiteral, numberTypeOf, stringTypeOf } from "./scalars.js";
import { boolean, type Named, nothing, type Type, unknown } from "./type.js";
import { TypeTable } from "./type-table.js";
import { unionTypeOf } from "./unions.js";
import type { Usage } from "./usage.js";

/** A schema that lies deeper than this inside another gets a name, and is read later. */
const maxInlineDepth = 24;
/** Recursive schemas that extend each other can have exponentially many merged fields. */
const maxMerges = 200_000;

/** Turns a document's schemas into types. */
export class TypeReader {
  readonly table = new TypeTable();
  readonly #usage: Usage;
  readonly #notes: Notes;
  readonly #types = { request: new Map<SchemaNode, Type>(), response: new Map<SchemaNode, Type>() };
  readonly #open = { request: new Set<SchemaNode>(), response: new Set<SchemaNode>() };
  readonly #unread = new Map<Named, () => Type>();
  readonly #nullableNames = new Set<Type>();
  readonly #usesByPlace = new Map<string, number>();
  #merges = 0;

  constructor(usage: Usage, notes: Notes) {
    this.#usage = usage;
    this.#notes = notes;
  }

  /** The type of a schema, with every name in it read. */
  read(node: SchemaNode | undefined, direction: Direction): Type {
    const type = node ? this.#typeOf(node, direction, 0) : unknown;
    for (const [named, read] of this.#unread) {
      this.#unread.delete(named);
      named.body = read();
    }
    return type;
  }

  #typeOf(node: SchemaNode, wanted: Direction, depth: number): Type {
    const direction = this.#usage.isTwoWay(node) ? wanted : "response";
    const [types, open] = [this.#types[direction], this.#open[direction]];
    const known = types.get(node);
    if (known) return known;
    if (node.name !== undefined || open.has(node) || depth > maxInlineDepth) return this.#name(node, direction);
    open.add(node);
    const type = this.#bodyOf(node, direction, depth);
    open.delete(node);
    // It has a name by now if it contains itself.
    if (!types.has(node)) types.set(node, type);
    return types.get(node) ?? type;
  }

  #name(node: SchemaNode, direction: Direction): Named {
    const { name = node.title ?? node.place.slice(node.place.lastIndexOf("/") + 1) } = node;
    const { description, deprecated } = remarksOf(node);
    const other = direction === "request" && node.name !== undefined ? this.#typeOf(node, "response", 0) : undefined;
    const named: Named = {
      kind: "named",
      name,
      place: this.#distinct(direction === "request" ? `${node.place} request` : node.place),
      description,
      deprecated,
      body: undefined,
      isNamedFirst: node.name !== undefined,
      twin: other?.kind === "named" ? other : undefined,
      isOnlySent: this.#usage.onlySent.has(node),
      takesSubtypes: this.#usage.sent.has(node) && subtypesOf(node).length > 0,
    };
    if (isNullable(node)) this.#nullableNames.add(named);
    this.#types[direction].set(node, named);
    this.#unread.set(named, () => this.#bodyOf(node, direction, 0));
    return named;
  }

  /** A merged field has the place of its last part. */
  #distinct(place: string): string {
    const uses = (this.#usesByPlace.get(place) ?? 0) + 1;
    this.#usesByPlace.set(place, uses);
    return uses > 1 ? `${place} ${uses}` : place;
  }

  #bodyOf(node: SchemaNode, direction: Direction, depth: number): Type {
    const reading: Reading = {
      table: this.table,
      usage: this.#usage,
      notes: this.#notes,
      direction,
      read: (part) => this.#typeOf(part, direction, depth + 1),
      combine: (parts, members, decided) => this.#combine(parts, members, decided, reading),
      nullable: (type) => (this.#nullableNames.has(type) ? type : this.table.nullable(type)),
    };
    if (subtypesOf(node).length > 0) {
      this.#notes.add(
        node,
        "a `discriminator` without `oneOf` gives no union: its subtypes' fields are kept, unchecked",
      );
    }
    // A name that allows `null` cannot stand for a whole that does not.
    const members = node.allOf.filter((member) => isNullable(node) || !isNullable(member));
    const type = reading.combine([...partsOf(node)], members, new Set());
    return isNullable(node) ? reading.nullable(type) : type;
  }

  #combine(
    parts: SchemaNode[],
    members: readonly SchemaNode[],
    decided: ReadonlySet<SchemaNode>,
    reading: Reading,
  ): Type {
    const flat = merge(parts);
    const unions = parts.filter((part) => isUnion(part) && !decided.has(part));
    for (const { conditions } of parts) {
      for (const [keyword, condition] of conditions) this.#notes.add(condition, `\`${keyword}\` is not checked`);
    }
    const telling = parts.filter((part) => unions.includes(part) || saysMoreThanItsType(part));
    const whole = members.find((member) => {
      const own = partsOf(member);
      if (!telling.every((part) => own.has(part))) return false;
      return unions.length > 0 || String(merge([...own]).types) === String(flat.types);
    });
    if (whole) return reading.read(whole);
    const [first] = telling;
    if (first && telling.length > 1 && ++this.#merges > maxMerges) {
      this.#notes.add(first, "it has too many combinations with other schemas, and is not checked");
      return unknown;
    }
    if (unions.length > 0) return unionTypeOf(unions, flat, decided, reading);
    if (first && flat.isContradictory && telling.length > 1) {
      this.#notes.add(first, "it contradicts a schema that it is combined with, and the later of them counts");
    }
    return ownTypeOf(flat, members, reading);
  }
}

function ownTypeOf(flat: FlatSchema, members: readonly SchemaNode[], reading: Reading): Type {
  const { table, usage, notes } = reading;
  const { parts, values, types = flat.required.size > 0 && !values ? ["object"] : undefined } = flat;
  if (types?.length === 0) return parts.some(({ nullable }) => nullable) ? nothing : unknown;
  const enums = parts.filter((part) => part.values);
  if (values?.every(isLiteral)) {
    if (enums.some((part) => part.isConst || usage.tagEnums.has(part))) return table.literals(values, "exact");
    return table.literals(values, enums.some((part) => usage.onlySent.has(part)) ? "sent" : "open");
  }
  for (const part of enums) notes.add(part, "an `enum` of objects, lists or huge numbers is checked only for its type");
  const fromJsonType = (type: JsonType): Type => {
    if (type === "object") return objectTypeOf(flat, members, reading);
    if (type === "array") return arrayTypeOf(flat, reading);
    if (type === "string") return stringTypeOf(flat);
    return type === "boolean" ? boolean : numberTypeOf(flat, type);
  };
  return table.union(types?.map(fromJsonType) ?? []);
}

function arrayTypeOf({ parts, prefixItems, items }: FlatSchema, { table, notes, read }: Reading): Type {
  for (const part of parts) if (part.prefixItems.length > 0) notes.add(part, "a tuple is a list of any of its items");
  const isFull = parts.some(({ bounds }) => prefixItems.length >= (bounds.maxItems ?? Infinity));
  const others = isFull || (items?.types?.length === 0 && !items.nullable) ? [] : [items ? read(items) : unknown];
  return table.array(table.union([...prefixItems.map(read), ...others]));
}

/** Whether the schema's own keywords add more to a type than `type` does. */
function saysMoreThanItsType(part: SchemaNode): boolean {
  const { properties, patternProperties, required, prefixItems, additionalProperties } = part;
  const count = properties.size + patternProperties.size + required.size + prefixItems.length;
  return count > 0 || Boolean(part.values ?? part.items ?? part.format ?? additionalProperties);
}
