import { type Names, pascalCase, singular, typeName } from "../code/names.js";
import { TypeGraph } from "./graph.js";
import { childrenOf, type Field, isScalar, type Named, nothing, type Type } from "./type.js";

/** A `const` with its type, in the draft's schemas. */
export interface Declaration {
  readonly name: string;
  readonly body: Type;
  /** The type whose place in the order, and whose file, it takes. */
  readonly anchor: Type;
  readonly named: Named | undefined;
  /** True when the body is written here. Otherwise, a body that has a name of its own is only referred to. */
  readonly ownsBody: boolean;
}

/** A type that code outside the schemas uses. */
export interface Root {
  readonly type: Type;
  /** What to call it, if it has no name. */
  readonly hint: string;
  /** False when only its type is needed. */
  readonly needsValue: boolean;
}

const maxHintLength = 44;

/** Decides which types get a `const`, and names them. */
export class Declarations {
  readonly graph: TypeGraph;
  readonly all: Declaration[] = [];
  readonly #byType = new Map<Type, Declaration>();
  /** Small types such as `z.string()`, which have a name only where a request uses them whole. */
  readonly #forRequests = new Map<Type, Declaration>();

  constructor(
    roots: readonly Root[],
    private readonly names: Names,
  ) {
    this.graph = new TypeGraph(roots.map(({ type }) => type));
    const named = this.#declareNamed();
    const shared = this.#findShared(roots);
    const visited = new Set<Type>();
    const visit = (type: Type, hint: string): void => {
      if (type.kind === "named" || visited.has(type)) return;
      visited.add(type);
      if (shared.has(type) && !this.#byType.has(type)) this.#byType.set(type, this.#declareUnnamed(type, hint));
      const ownName = this.#byType.get(type)?.name ?? hint;
      for (const [part, partHint] of this.#hintedParts(type, ownName)) visit(part, partHint);
    };
    for (const { body, name } of named) visit(body, name);
    for (const { type, hint } of roots) visit(type, hint);
    for (const { type, hint, needsValue } of roots) {
      if (needsValue && !this.ofRoot(type)) this.#forRequests.set(type, this.#declareUnnamed(type, hint));
    }
  }

  of(type: Type): Declaration | undefined {
    return this.#byType.get(type);
  }

  ofRoot(type: Type): Declaration | undefined {
    return this.#byType.get(type) ?? this.#forRequests.get(type);
  }

  #declareNamed(): Declaration[] {
    const needed = new Set(this.graph.inOrder);
    const named = this.graph.inOrder.filter((type) => type.kind === "named");
    const isInput = (type: Named): boolean => type.twin !== undefined && needed.has(type.twin);
    // A name that needs no change is kept, whatever else comes out the same.
    const rank = (type: Named): number => (isInput(type) ? 2 : Number(typeName(type.name) !== type.name));
    const reserved = new Set(named.map((type) => typeName(type.name)).filter((name) => this.names.has(name)));
    return named
      .sort((a, b) => rank(a) - rank(b))
      .map((type) => {
        const { body = nothing, twin } = type;
        const wanted = isInput(type) && twin ? `${this.of(twin)?.name}Input` : typeName(type.name);
        const name = this.names.claim(reserved.has(wanted) ? `${wanted}Model` : wanted);
        const isFirst = isWorthAName(body) && !this.#byType.has(body);
        const ownsBody = isFirst || isSmall(body);
        const declaration = { name, body, anchor: isFirst ? body : type, named: type, ownsBody };
        this.all.push(declaration);
        this.#byType.set(type, declaration).set(declaration.anchor, declaration);
        return declaration;
      });
  }

  /** The types without a name that need one: what would be written twice, is extended, or is too large to infer. */
  #findShared(roots: readonly Root[]): Set<Type> {
    const { graph } = this;
    const shared = new Set(graph.large);
    const seen = new Set<Type>();
    const pending: Type[] = [];
    const use = (type: Type): void => {
      if (!seen.has(type)) pending.push(type);
      else if (isWorthAName(type)) shared.add(type);
      // A list or nullable that is written twice has its content written twice.
      else if (type.kind !== "named") graph.writtenPartsOf(type).forEach(use);
      seen.add(type);
    };
    for (const { type, needsValue } of roots) {
      if (needsValue && isWorthAName(type)) shared.add(type);
      if (needsValue && type.kind === "array" && isWorthAName(type.item)) shared.add(type.item);
      if (needsValue ? !seen.has(type) : type.kind !== "literals") use(type);
    }
    for (const type of graph.inOrder) if (type.kind === "named") use(type);
    for (const type of pending) {
      graph.writtenPartsOf(type).forEach(use);
      if (type.kind === "object") for (const base of graph.extensionOf(type).bases) shared.add(base);
    }
    return shared;
  }

  #declareUnnamed(type: Type, hint: string): Declaration {
    const own = this.#ownNameOf(type);
    const name = this.names.claim(typeName(own && !this.names.has(typeName(own)) ? own : hint));
    const declaration = { name, body: type, anchor: type, named: undefined, ownsBody: true };
    this.all.push(declaration);
    return declaration;
  }

  /** A name that follows from the type alone, wherever it is used. */
  #ownNameOf(type: Type): string | undefined {
    if (isScalar(type)) return `${type.kind} value`;
    if (type.kind === "array") {
      const item = this.of(type.item)?.name ?? (isScalar(type.item) ? type.item.kind : undefined);
      return item && `${item}List`;
    }
    if (type.kind !== "object") return undefined;
    if (!type.fields.length && !type.rest) return "AnyObject";
    return type.title && type.title.length <= maxHintLength ? type.title : undefined;
  }

  #hintedParts(type: Type, name: string): [Type, string][] {
    const isTaken = this.names.has(name);
    if (type.kind === "array") return [[type.item, singular(name) === name ? `${name}Item` : singular(name)]];
    if (type.kind === "object") {
      const { bases, own } = this.graph.extensionOf(type);
      return [
        ...bases.map((base): [Type, string] => [base, `${name}Base`]),
        ...own.map((field): [Type, string] => [field.type, nameBelow(name, field, this.names)]),
        ...(type.rest ? [[type.rest, `${name}Value`] satisfies [Type, string]] : []),
      ];
    }
    const members = this.graph.writtenPartsOf(type).filter((member) => member !== nothing);
    if (members.length === 1) return members.map((member) => [member, isTaken ? `${name}Value` : name]);
    return members.map((member, index) => [member, `${name}Variant${index + 1}`]);
  }
}

/** A name for a field's type. Where its owner's name would make it long, only the last words of that stay. */
function nameBelow(owner: string, field: Field, names: Names): string {
  const own = pascalCase(field.name);
  // A name of several words says enough, and misleads nobody if others share the type.
  if (/^\p{Lu}.*\p{Ll}\p{Lu}/u.test(own) && !names.has(own)) return own;
  const words = owner.split(/(?=\p{Lu})/u);
  while (words.length && words.join("").length + own.length > maxHintLength) words.shift();
  return words.join("") + own;
}

/** Two schemas this small are alike by chance, so neither is written as the other. */
function isSmall(type: Type): boolean {
  const isPlain = (field: Field): boolean => field.type.kind === "named" || !childrenOf(field.type).length;
  return type.kind === "object" && type.fields.length <= 3 && type.fields.every(isPlain);
}

/** Whether a name would be easier to read than the type itself. */
export function isWorthAName(type: Type): boolean {
  switch (type.kind) {
    case "object":
      return type.fields.length > 0;
    case "literals":
      return type.values.length > 2;
    case "union":
    case "intersection": {
      const members = type.members.filter((member) => member !== nothing);
      return members.length > 1 && !members.every(isScalar);
    }
    default:
      return false;
  }
}
