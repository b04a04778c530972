import {
  type Field,
  type Literal,
  type Literals,
  nothing,
  type ObjectType,
  string,
  type Tagged,
  type Type,
  unknown,
} from "./type.js";

/** Makes types, and each only once: equal types are the same object, which is how repeats come to be shared. */
export class TypeTable {
  readonly #types = new Map<string, Type>();
  readonly #ids = new Map<Type | string | undefined, number>();

  literals(values: readonly Literal[], extent: Literals["extent"] = "exact"): Type {
    const kinds = [...new Set(values.map((value) => typeof value))];
    const members = kinds.map((kind) => {
      const own = [...new Set(values.filter((value) => typeof value === kind))];
      const made: Literals = { kind: "literals", values: own, extent: kind === "boolean" ? "exact" : extent };
      return this.#once(`${made.extent} ${JSON.stringify(own)}`, made);
    });
    return this.#unionOf(members);
  }

  array(item: Type): Type {
    return this.#once(`array ${this.#idOf(item)}`, { kind: "array", item });
  }

  object(parts: Omit<ObjectType, "kind">): Type {
    const { fields, rest, base } = parts;
    const key = ["object", this.#idsOf([rest, base?.type]), ...fields.map((field) => this.#keyOf(field))].join(";");
    return this.#once(key, { kind: "object", ...parts });
  }

  union(types: readonly Type[]): Type {
    const all = types.flatMap((type) => (type.kind === "union" && !type.tagged ? type.members : [type]));
    if (all.includes(unknown)) return unknown;
    const lists = all.filter((type) => type.kind === "literals");
    const literals = ["string", "number", "boolean"].flatMap((kind) => {
      const ofKind = lists.filter(({ values }) => typeof values[0] === kind);
      // Beside any text, the listed ones stay as suggestions.
      const extents = kind === "string" && all.includes(string) ? ["open"] : ofKind.map(({ extent }) => extent);
      const extent = (["open", "sent"] as const).find((one) => extents.includes(one));
      return ofKind.length > 0
        ? this.literals(
            ofKind.flatMap(({ values }) => values),
            extent,
          )
        : [];
    });
    const listsTexts = lists.some(({ values }) => typeof values[0] === "string");
    const others = all.filter(
      (type) => type.kind !== "literals" && type !== nothing && !(listsTexts && type === string),
    );
    return this.#unionOf([...new Set(others), ...literals, ...(all.includes(nothing) ? [nothing] : [])]);
  }

  taggedUnion(members: readonly Type[], tagged: Tagged): Type {
    const key = this.#idsOf([tagged.field, tagged.other, ...members, ...[...tagged.cases].flat()]);
    return this.#once(`tagged ${key}`, { kind: "union", members: [...new Set(members)], tagged });
  }

  intersection(types: readonly Type[]): Type {
    const members = [...new Set(types.flatMap((type) => (type.kind === "intersection" ? type.members : [type])))];
    if (members.length === 1) return members[0] ?? unknown;
    return this.#once(`intersection ${this.#idsOf(members)}`, { kind: "intersection", members });
  }

  nullable(type: Type): Type {
    return this.union([type, nothing]);
  }

  withoutNull(type: Type): Type {
    if (type.kind !== "union" || !type.members.includes(nothing)) return type;
    return this.union(type.members.filter((member) => member !== nothing));
  }

  #unionOf(members: readonly Type[]): Type {
    if (members.length < 2) return members[0] ?? unknown;
    return this.#once(`union ${this.#idsOf(members)}`, { kind: "union", members });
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
