import { type Field, type Literal, nothing, type ObjectType, string, type Type, unknown } from "./type.js";

/** Makes types, and each only once: equal types are the same object, which is how repeats come to be shared. */
export class TypeTable {
  readonly #types = new Map<string, Type>();
  readonly #objects = new Map<string, ObjectType>();
  readonly #ids = new Map<Type | string | undefined, number>();

  literals(values: readonly Literal[]): Type {
    const distinct = [...new Set(values)];
    return this.#once(`literals ${JSON.stringify(distinct)}`, { kind: "literals", values: distinct });
  }

  array(item: Type): Type {
    return this.#once(`array ${this.#idOf(item)}`, { kind: "array", item });
  }

  object(parts: Omit<ObjectType, "kind">): ObjectType {
    const { fields, rest, bases = [], hidden = [] } = parts;
    const ids = [[rest], bases, hidden].map((list) => this.#idsOf(list));
    const key = [...ids, ...fields.map((field) => this.#keyOf(field))].join(";");
    const type = this.#objects.get(key) ?? { kind: "object", ...parts };
    this.#objects.set(key, type);
    return type;
  }

  union(types: readonly Type[], tag?: string): Type {
    const all = types.flatMap((type) => (type.kind === "union" ? type.members : [type]));
    if (!all.length || all.includes(unknown)) return unknown;
    const values = all.flatMap((type) => (type.kind === "literals" ? type.values : []));
    const needed = all.includes(string) ? values.filter((value) => typeof value !== "string") : values;
    const members = [
      ...new Set(all.filter((type) => type.kind !== "literals" && type !== nothing)),
      ...(needed.length ? [this.literals(needed)] : []),
      ...(all.includes(nothing) ? [nothing] : []),
    ];
    if (members.length === 1) return members[0] ?? unknown;
    return this.#once(`union ${this.#idsOf([tag, ...members])}`, { kind: "union", members, tag });
  }

  intersection(types: readonly Type[]): Type {
    const members = [...new Set(types.flatMap((type) => (type.kind === "intersection" ? type.members : [type])))];
    if (members.length === 1) return members[0] ?? unknown;
    return this.#once(`intersection ${this.#idsOf(members)}`, { kind: "intersection", members });
  }

  nullable(type: Type): Type {
    return this.union([type, nothing], type.kind === "union" ? type.tag : undefined);
  }

  withoutNull(type: Type): Type {
    if (type.kind !== "union" || !type.members.includes(nothing)) return type;
    return this.union(
      type.members.filter((member) => member !== nothing),
      type.tag,
    );
  }

  #keyOf(field: Field): string {
    const flags = [field.required, field.deprecated, field.isBinary].map((flag) => (flag ? 1 : 0)).join("");
    const preset = typeof field.default === "object" ? undefined : field.default?.toString();
    return `${flags},${this.#idsOf([field.name, field.type, field.description, preset])}`;
  }

  #once(key: string, made: Type): Type {
    const type = this.#types.get(key) ?? made;
    this.#types.set(key, type);
    return type;
  }

  #idsOf(parts: readonly (Type | string | undefined)[]): string {
    return parts.map((part) => this.#idOf(part)).join();
  }

  #idOf(part: Type | string | undefined): number {
    const id = this.#ids.get(part) ?? this.#ids.size;
    this.#ids.set(part, id);
    return id;
  }
}
