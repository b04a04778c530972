import { travels } from "../../document/schema/flat-schema.js";
import type { Direction, JsonType, SchemaNode } from "../../document/schema/node.js";
import { inheritedNames } from "../code/names.js";
import type { Notes } from "../notes.js";
import { narrowedTag } from "./discriminator.js";
import { Merger } from "./merge.js";
import { isBinary, isLiteral, numberTypeOf, stringTypeOf } from "./scalars.js";
import { boolean, type Field, type Named, nothing, type Type, unknown } from "./type.js";
import { TypeTable } from "./type-table.js";
import type { Usage } from "./usage.js";

/** A schema that lies deeper than this inside another gets a name, and is read later. */
const maxInlineDepth = 24;
/** How many names may be read inside each other for an `allOf`. */
const maxOpenNames = 32;

/** Turns a document's schemas into types. */
export class TypeReader {
  readonly table = new TypeTable();
  readonly #merger = new Merger(this.table, (type) => this.#resolve(type));
  readonly #types = { request: new Map<SchemaNode, Type>(), response: new Map<SchemaNode, Type>() };
  readonly #open = { request: new Set<SchemaNode>(), response: new Set<SchemaNode>() };
  readonly #unread = new Map<Named, () => Type>();
  #openNames = 0;

  constructor(
    private readonly usage: Usage,
    private readonly notes: Notes,
  ) {}

  /** The type of a schema, with every name in it read. */
  read(node: SchemaNode | undefined, direction: Direction): Type {
    const type = node ? this.#typeOf(node, direction, 0) : unknown;
    for (const named of this.#unread.keys()) this.#resolve(named);
    return type;
  }

  #typeOf(node: SchemaNode, wanted: Direction, depth: number): Type {
    const direction = this.usage.twoWay.has(node) ? wanted : "response";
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
    const { name = node.title ?? node.place.slice(node.place.lastIndexOf("/") + 1), description, deprecated } = node;
    const other = direction === "request" && node.name !== undefined ? this.#typeOf(node, "response", 0) : undefined;
    const twin = other?.kind === "named" ? other : undefined;
    const named: Named = { kind: "named", name, description, deprecated, twin, body: undefined };
    this.#types[direction].set(node, named);
    this.#unread.set(named, () => this.#bodyOf(node, direction, 0));
    return named;
  }

  #resolve(type: Type): Type {
    let current = type;
    while (current.kind === "named") {
      const read = this.#unread.get(current);
      if (read && this.#openNames < maxOpenNames) {
        this.#unread.delete(current);
        this.#openNames++;
        current.body = read();
        this.#openNames--;
      }
      if (!current.body) break;
      current = current.body;
    }
    return current;
  }

  #bodyOf(node: SchemaNode, direction: Direction, depth: number): Type {
    const read = (part: SchemaNode): Type => this.#typeOf(part, direction, depth + 1);
    for (const [keyword, condition] of node.conditions) this.notes.add(condition, `\`${keyword}\` is not checked`);
    if (node.discriminator?.mapping.size && !node.oneOf.length && !node.anyOf.length) {
      this.notes.add(
        node,
        "a `discriminator` without `oneOf` gives no union: the fields of its heirs are kept, unchecked",
      );
    }
    const unions = [node.oneOf, node.anyOf].map((branches) => this.#unionOf(node, branches, read));
    const parts = [...node.allOf.map(read), this.#ownTypeOf(node, direction, read), ...unions];
    const type = parts.reduce((merged, part) => this.#merger.merge(merged, part));
    return node.nullable || isUntypedWhole(node) ? this.table.nullable(type) : type;
  }

  #unionOf(node: SchemaNode, branches: readonly SchemaNode[], read: Read): Type {
    const { discriminator } = node;
    if (branches.length && branches.every(onlyRequires)) {
      this.notes.add(node, "which fields must come together is not checked");
      return unknown;
    }
    const members = branches.map((branch) => {
      const type = read(branch);
      const body = discriminator && this.#resolve(type);
      if (!discriminator || body?.kind !== "object") return type;
      const own = body.fields.find((field) => field.name === discriminator.propertyName);
      const tag = narrowedTag(discriminator, branch, own, own && this.#resolve(own.type), this.table);
      return tag ? this.#merger.extend(type, [tag]) : type;
    });
    return this.table.union(members, discriminator?.propertyName);
  }

  #ownTypeOf(node: SchemaNode, direction: Direction, read: Read): Type {
    const { values, types = node.required.size && !node.values ? ["object"] : undefined } = node;
    if (node.nullable && (values?.length === 0 || types?.length === 0)) return nothing;
    if (values?.length && values.every(isLiteral)) return this.table.literals(values);
    if (values?.length)
      this.notes.add(node, "an `enum` of objects, lists or huge numbers is checked only for its type");
    const fromJsonType = (type: JsonType): Type => {
      if (type === "object") return this.#objectOf(node, direction, read);
      if (type === "array") return this.#arrayOf(node, read);
      if (type === "string") return stringTypeOf(node);
      return type === "boolean" ? boolean : numberTypeOf(node, type);
    };
    return this.table.union(types?.map(fromJsonType) ?? []);
  }

  #arrayOf(node: SchemaNode, read: Read): Type {
    const { prefixItems, items, bounds } = node;
    if (prefixItems.length) this.notes.add(node, "a tuple is a list of any of its items");
    const isClosed = prefixItems.length >= (bounds.maxItems ?? Infinity) || items?.types?.length === 0;
    const others = items ? read(items) : unknown;
    return this.table.array(this.table.union([...prefixItems.map(read), ...(isClosed ? [] : [others])]));
  }

  #objectOf(node: SchemaNode, direction: Direction, read: Read): Type {
    const fields: Field[] = [];
    const hidden: string[] = [];
    for (const [name, schema] of node.properties) {
      const required = node.required.has(name);
      if (!travels(schema, direction)) {
        hidden.push(name);
      } else if (name === "__proto__" || (!required && inheritedNames.has(name))) {
        this.notes.add(schema, "a field with the name of a member of every object is not checked");
      } else {
        const remarks = schema.name === undefined ? schema : undefined;
        const { description, default: preset } = remarks ?? {};
        const { deprecated } = schema;
        fields.push({
          name,
          type: read(schema),
          required,
          description,
          deprecated,
          default: preset,
          isBinary: isBinary(schema),
        });
      }
    }
    const rest = this.#restOf(node, read);
    for (const name of node.required) {
      if (!node.properties.has(name) && name !== "__proto__" && !rest)
        fields.push({ name, type: unknown, required: true });
    }
    return this.table.object({ fields, rest, hidden, title: node.title });
  }

  #restOf(node: SchemaNode, read: Read): Type | undefined {
    const { properties, patternProperties, additionalProperties = true } = node;
    if (additionalProperties === true) {
      if (patternProperties.size) this.notes.add(node, "`patternProperties` is not checked");
      return undefined;
    }
    const schemas = [...patternProperties.values(), ...(additionalProperties ? [additionalProperties] : [])];
    const rest = this.table.union(schemas.map(read));
    if (rest === unknown) return undefined;
    // TypeScript lets nobody write a value whose named fields differ from its index signature.
    if (!properties.size || !this.usage.sent.has(node)) return rest;
    this.notes.add(node, "further fields beside the named ones are kept, but not checked");
    return undefined;
  }
}

type Read = (node: SchemaNode) => Type;

/** An `allOf` of parts in place, none of which has a `type`. Nothing in it rules out `null`, which samplers give for it. */
function isUntypedWhole(node: SchemaNode): boolean {
  const isUntypedPart = (part: SchemaNode): boolean =>
    part.name === undefined && !part.statesType && !part.allOf.length;
  return !node.types && node.allOf.every(isUntypedPart) && node.allOf.some((part) => part.properties.size > 0);
}

/** Whether a branch only says which of its parent's fields are needed. */
function onlyRequires({ required, properties, allOf, oneOf, anyOf, name }: SchemaNode): boolean {
  return required.size > 0 && name === undefined && !properties.size && !allOf.length && !oneOf.length && !anyOf.length;
}
