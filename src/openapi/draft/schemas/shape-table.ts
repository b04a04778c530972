import { type Field, type Literal, nothing, type ObjectShape, type Shape, string, unknown } from "./shape.js";

/** Makes shapes, and each only once: equal shapes are the same object, which is how repeats come to be shared. */
export class ShapeTable {
  readonly #shapes = new Map<string, Shape>();
  readonly #objects = new Map<string, ObjectShape>();
  readonly #ids = new Map<Shape | string | undefined, number>();

  literals(values: readonly Literal[]): Shape {
    const distinct = [...new Set(values)];
    return this.#once(`literals ${JSON.stringify(distinct)}`, { kind: "literals", values: distinct });
  }

  array(item: Shape): Shape {
    return this.#once(`array ${this.#idOf(item)}`, { kind: "array", item });
  }

  object(parts: Omit<ObjectShape, "kind">): ObjectShape {
    const { fields, rest, bases = [], hidden = [] } = parts;
    const ids = [[rest], bases, hidden].map((list) => this.#idsOf(list));
    const key = [...ids, ...fields.map((field) => this.#keyOf(field))].join(";");
    const shape = this.#objects.get(key) ?? { kind: "object", ...parts };
    this.#objects.set(key, shape);
    return shape;
  }

  union(shapes: readonly Shape[], tag?: string): Shape {
    const all = shapes.flatMap((shape) => (shape.kind === "union" ? shape.members : [shape]));
    if (!all.length || all.includes(unknown)) return unknown;
    const values = all.flatMap((shape) => (shape.kind === "literals" ? shape.values : []));
    const needed = all.includes(string) ? values.filter((value) => typeof value !== "string") : values;
    const members = [
      ...new Set(all.filter((shape) => shape.kind !== "literals" && shape !== nothing)),
      ...(needed.length ? [this.literals(needed)] : []),
      ...(all.includes(nothing) ? [nothing] : []),
    ];
    if (members.length === 1) return members[0] ?? unknown;
    return this.#once(`union ${this.#idsOf([tag, ...members])}`, { kind: "union", members, tag });
  }

  intersection(shapes: readonly Shape[]): Shape {
    const members = [...new Set(shapes.flatMap((shape) => (shape.kind === "intersection" ? shape.members : [shape])))];
    if (members.length === 1) return members[0] ?? unknown;
    return this.#once(`intersection ${this.#idsOf(members)}`, { kind: "intersection", members });
  }

  nullable(shape: Shape): Shape {
    return this.union([shape, nothing], shape.kind === "union" ? shape.tag : undefined);
  }

  withoutNull(shape: Shape): Shape {
    if (shape.kind !== "union" || !shape.members.includes(nothing)) return shape;
    return this.union(
      shape.members.filter((member) => member !== nothing),
      shape.tag,
    );
  }

  #keyOf(field: Field): string {
    const flags = [field.required, field.deprecated, field.isBinary].map((flag) => (flag ? 1 : 0)).join("");
    const preset = typeof field.default === "object" ? undefined : field.default?.toString();
    return `${flags},${this.#idsOf([field.name, field.shape, field.description, preset])}`;
  }

  #once(key: string, made: Shape): Shape {
    const shape = this.#shapes.get(key) ?? made;
    this.#shapes.set(key, shape);
    return shape;
  }

  #idsOf(parts: readonly (Shape | string | undefined)[]): string {
    return parts.map((part) => this.#idOf(part)).join();
  }

  #idOf(part: Shape | string | undefined): number {
    const id = this.#ids.get(part) ?? this.#ids.size;
    this.#ids.set(part, id);
    return id;
  }
}
