import type { Direction, JsonType, SchemaNode } from "../../document/model.js";
import { travels } from "../../document/shape.js";
import { inheritedNames } from "../code/names.js";
import type { Notes } from "../notes.js";
import { narrowedTag } from "./discriminator.js";
import { Merger } from "./merge.js";
import { isBinary, isLiteral, numberShapeOf, stringShapeOf } from "./scalars.js";
import { boolean, type Field, type Named, nothing, type Shape, unknown } from "./shape.js";
import { ShapeTable } from "./shape-table.js";
import type { Usage } from "./usage.js";

/** A schema that lies deeper than this inside another gets a name, and is read later. */
const maxInlineDepth = 24;
/** How many names may be read inside each other for an `allOf`. */
const maxOpenNames = 32;

/** Turns a document's schemas into shapes. */
export class ShapeReader {
  readonly table = new ShapeTable();
  readonly #merger = new Merger(this.table, (shape) => this.#resolve(shape));
  readonly #shapes = { request: new Map<SchemaNode, Shape>(), response: new Map<SchemaNode, Shape>() };
  readonly #open = { request: new Set<SchemaNode>(), response: new Set<SchemaNode>() };
  readonly #unread = new Map<Named, () => Shape>();
  #openNames = 0;

  constructor(
    private readonly usage: Usage,
    private readonly notes: Notes,
  ) {}

  /** The shape of a schema, with every name in it read. */
  read(node: SchemaNode | undefined, direction: Direction): Shape {
    const shape = node ? this.#shapeOf(node, direction, 0) : unknown;
    for (const named of this.#unread.keys()) this.#resolve(named);
    return shape;
  }

  #shapeOf(node: SchemaNode, wanted: Direction, depth: number): Shape {
    const direction = this.usage.twoWay.has(node) ? wanted : "response";
    const [shapes, open] = [this.#shapes[direction], this.#open[direction]];
    const known = shapes.get(node);
    if (known) return known;
    if (node.name !== undefined || open.has(node) || depth > maxInlineDepth) return this.#name(node, direction);
    open.add(node);
    const shape = this.#bodyOf(node, direction, depth);
    open.delete(node);
    // It has a name by now if it contains itself.
    if (!shapes.has(node)) shapes.set(node, shape);
    return shapes.get(node) ?? shape;
  }

  #name(node: SchemaNode, direction: Direction): Named {
    const { name = node.title ?? node.place.slice(node.place.lastIndexOf("/") + 1), description, deprecated } = node;
    const other = direction === "request" && node.name !== undefined ? this.#shapeOf(node, "response", 0) : undefined;
    const twin = other?.kind === "named" ? other : undefined;
    const named: Named = { kind: "named", name, description, deprecated, twin, body: undefined };
    this.#shapes[direction].set(node, named);
    this.#unread.set(named, () => this.#bodyOf(node, direction, 0));
    return named;
  }

  #resolve(shape: Shape): Shape {
    let current = shape;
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

  #bodyOf(node: SchemaNode, direction: Direction, depth: number): Shape {
    const read = (part: SchemaNode): Shape => this.#shapeOf(part, direction, depth + 1);
    for (const [keyword, condition] of node.conditions) this.notes.add(condition, `\`${keyword}\` is not checked`);
    if (node.discriminator?.mapping.size && !node.oneOf.length && !node.anyOf.length) {
      this.notes.add(
        node,
        "a `discriminator` without `oneOf` gives no union: the fields of its heirs are kept, unchecked",
      );
    }
    const unions = [node.oneOf, node.anyOf].map((branches) => this.#unionOf(node, branches, read));
    const parts = [...node.allOf.map(read), this.#ownShapeOf(node, direction, read), ...unions];
    const shape = parts.reduce((merged, part) => this.#merger.merge(merged, part));
    return node.nullable || isUntypedWhole(node) ? this.table.nullable(shape) : shape;
  }

  #unionOf(node: SchemaNode, branches: readonly SchemaNode[], read: Read): Shape {
    const { discriminator } = node;
    if (branches.length && branches.every(onlyRequires)) {
      this.notes.add(node, "which fields must come together is not checked");
      return unknown;
    }
    const members = branches.map((branch) => {
      const shape = read(branch);
      const body = discriminator && this.#resolve(shape);
      if (!discriminator || body?.kind !== "object") return shape;
      const own = body.fields.find((field) => field.name === discriminator.propertyName);
      const tag = narrowedTag(discriminator, branch, own, own && this.#resolve(own.shape), this.table);
      return tag ? this.#merger.extend(shape, [tag]) : shape;
    });
    return this.table.union(members, discriminator?.propertyName);
  }

  #ownShapeOf(node: SchemaNode, direction: Direction, read: Read): Shape {
    const { values, types = node.required.size && !node.values ? ["object"] : undefined } = node;
    if (node.nullable && (values?.length === 0 || types?.length === 0)) return nothing;
    if (values?.length && values.every(isLiteral)) return this.table.literals(values);
    if (values?.length)
      this.notes.add(node, "an `enum` of objects, lists or huge numbers is checked only for its type");
    const shapeOfType = (type: JsonType): Shape => {
      if (type === "object") return this.#objectOf(node, direction, read);
      if (type === "array") return this.#arrayOf(node, read);
      if (type === "string") return stringShapeOf(node);
      return type === "boolean" ? boolean : numberShapeOf(node, type);
    };
    return this.table.union(types?.map(shapeOfType) ?? []);
  }

  #arrayOf(node: SchemaNode, read: Read): Shape {
    const { prefixItems, items, bounds } = node;
    if (prefixItems.length) this.notes.add(node, "a tuple is a list of any of its items");
    const isClosed = prefixItems.length >= (bounds.maxItems ?? Infinity) || items?.types?.length === 0;
    const others = items ? read(items) : unknown;
    return this.table.array(this.table.union([...prefixItems.map(read), ...(isClosed ? [] : [others])]));
  }

  #objectOf(node: SchemaNode, direction: Direction, read: Read): Shape {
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
          shape: read(schema),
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
        fields.push({ name, shape: unknown, required: true });
    }
    return this.table.object({ fields, rest, hidden, title: node.title });
  }

  #restOf(node: SchemaNode, read: Read): Shape | undefined {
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

type Read = (node: SchemaNode) => Shape;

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
