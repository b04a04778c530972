import { type Names, pascalCase, singular, typeName } from "../code/names.js";
import { ShapeGraph } from "./graph.js";
import { childrenOf, type Field, isScalar, type Named, nothing, type Shape } from "./shape.js";

/** A `const` with its type, in the draft's schemas. */
export interface Declaration {
  readonly name: string;
  readonly body: Shape;
  /** The shape whose place in the order, and whose file, it takes. */
  readonly anchor: Shape;
  readonly named: Named | undefined;
  /** True when the body is written here. Otherwise, a body that has a name of its own is only referred to. */
  readonly ownsBody: boolean;
}

/** A shape that code outside the schemas uses. */
export interface Root {
  readonly shape: Shape;
  /** What to call it, if it has no name. */
  readonly hint: string;
  /** False when only its type is needed. */
  readonly needsValue: boolean;
}

const maxHintLength = 44;

/** Decides which shapes get a `const`, and names them. */
export class Declarations {
  readonly graph: ShapeGraph;
  readonly all: Declaration[] = [];
  readonly #byShape = new Map<Shape, Declaration>();
  /** Small shapes such as `z.string()`, which have a name only where a request uses them whole. */
  readonly #forRequests = new Map<Shape, Declaration>();

  constructor(
    roots: readonly Root[],
    private readonly names: Names,
  ) {
    this.graph = new ShapeGraph(roots.map(({ shape }) => shape));
    const named = this.#declareNamed();
    const shared = this.#findShared(roots);
    const visited = new Set<Shape>();
    const visit = (shape: Shape, hint: string): void => {
      if (shape.kind === "named" || visited.has(shape)) return;
      visited.add(shape);
      if (shared.has(shape) && !this.#byShape.has(shape)) this.#byShape.set(shape, this.#declareUnnamed(shape, hint));
      const ownName = this.#byShape.get(shape)?.name ?? hint;
      for (const [part, partHint] of this.#hintedParts(shape, ownName)) visit(part, partHint);
    };
    for (const { body, name } of named) visit(body, name);
    for (const { shape, hint } of roots) visit(shape, hint);
    for (const { shape, hint, needsValue } of roots) {
      if (needsValue && !this.ofRoot(shape)) this.#forRequests.set(shape, this.#declareUnnamed(shape, hint));
    }
  }

  of(shape: Shape): Declaration | undefined {
    return this.#byShape.get(shape);
  }

  ofRoot(shape: Shape): Declaration | undefined {
    return this.#byShape.get(shape) ?? this.#forRequests.get(shape);
  }

  #declareNamed(): Declaration[] {
    const needed = new Set(this.graph.inOrder);
    const named = this.graph.inOrder.filter((shape) => shape.kind === "named");
    const isInput = (shape: Named): boolean => shape.twin !== undefined && needed.has(shape.twin);
    // A name that needs no change is kept, whatever else comes out the same.
    const rank = (shape: Named): number => (isInput(shape) ? 2 : Number(typeName(shape.name) !== shape.name));
    const reserved = new Set(named.map((shape) => typeName(shape.name)).filter((name) => this.names.has(name)));
    return named
      .sort((a, b) => rank(a) - rank(b))
      .map((shape) => {
        const { body = nothing, twin } = shape;
        const wanted = isInput(shape) && twin ? `${this.of(twin)?.name}Input` : typeName(shape.name);
        const name = this.names.claim(reserved.has(wanted) ? `${wanted}Model` : wanted);
        const isFirst = isWorthAName(body) && !this.#byShape.has(body);
        const ownsBody = isFirst || isSmall(body);
        const declaration = { name, body, anchor: isFirst ? body : shape, named: shape, ownsBody };
        this.all.push(declaration);
        this.#byShape.set(shape, declaration).set(declaration.anchor, declaration);
        return declaration;
      });
  }

  /** The shapes without a name that need one: what would be written twice, is extended, or is too large to infer. */
  #findShared(roots: readonly Root[]): Set<Shape> {
    const { graph } = this;
    const shared = new Set(graph.large);
    const seen = new Set<Shape>();
    const pending: Shape[] = [];
    const use = (shape: Shape): void => {
      if (!seen.has(shape)) pending.push(shape);
      else if (isWorthAName(shape)) shared.add(shape);
      // A list or nullable that is written twice has its content written twice.
      else if (shape.kind !== "named") graph.writtenPartsOf(shape).forEach(use);
      seen.add(shape);
    };
    for (const { shape, needsValue } of roots) {
      if (needsValue && isWorthAName(shape)) shared.add(shape);
      if (needsValue && shape.kind === "array" && isWorthAName(shape.item)) shared.add(shape.item);
      if (needsValue ? !seen.has(shape) : shape.kind !== "literals") use(shape);
    }
    for (const shape of graph.inOrder) if (shape.kind === "named") use(shape);
    for (const shape of pending) {
      graph.writtenPartsOf(shape).forEach(use);
      if (shape.kind === "object") for (const base of graph.extensionOf(shape).bases) shared.add(base);
    }
    return shared;
  }

  #declareUnnamed(shape: Shape, hint: string): Declaration {
    const own = this.#ownNameOf(shape);
    const name = this.names.claim(typeName(own && !this.names.has(typeName(own)) ? own : hint));
    const declaration = { name, body: shape, anchor: shape, named: undefined, ownsBody: true };
    this.all.push(declaration);
    return declaration;
  }

  /** A name that follows from the shape alone, wherever it is used. */
  #ownNameOf(shape: Shape): string | undefined {
    if (isScalar(shape)) return `${shape.kind} value`;
    if (shape.kind === "array") {
      const item = this.of(shape.item)?.name ?? (isScalar(shape.item) ? shape.item.kind : undefined);
      return item && `${item}List`;
    }
    if (shape.kind !== "object") return undefined;
    if (!shape.fields.length && !shape.rest) return "AnyObject";
    return shape.title && shape.title.length <= maxHintLength ? shape.title : undefined;
  }

  #hintedParts(shape: Shape, name: string): [Shape, string][] {
    const isTaken = this.names.has(name);
    if (shape.kind === "array") return [[shape.item, singular(name) === name ? `${name}Item` : singular(name)]];
    if (shape.kind === "object") {
      const { bases, own } = this.graph.extensionOf(shape);
      return [
        ...bases.map((base): [Shape, string] => [base, `${name}Base`]),
        ...own.map((field): [Shape, string] => [field.shape, nameBelow(name, field, this.names)]),
        ...(shape.rest ? [[shape.rest, `${name}Value`] satisfies [Shape, string]] : []),
      ];
    }
    const members = this.graph.writtenPartsOf(shape).filter((member) => member !== nothing);
    if (members.length === 1) return members.map((member) => [member, isTaken ? `${name}Value` : name]);
    return members.map((member, index) => [member, `${name}Variant${index + 1}`]);
  }
}

/** A name for a field's shape. Where its owner's name would make it long, only the last words of that stay. */
function nameBelow(owner: string, field: Field, names: Names): string {
  const own = pascalCase(field.name);
  // A name of several words says enough, and misleads nobody if others share the shape.
  if (/^\p{Lu}.*\p{Ll}\p{Lu}/u.test(own) && !names.has(own)) return own;
  const words = owner.split(/(?=\p{Lu})/u);
  while (words.length && words.join("").length + own.length > maxHintLength) words.shift();
  return words.join("") + own;
}

/** Two schemas this small are alike by chance, so neither is written as the other. */
function isSmall(shape: Shape): boolean {
  const isPlain = (field: Field): boolean => field.shape.kind === "named" || !childrenOf(field.shape).length;
  return shape.kind === "object" && shape.fields.length <= 3 && shape.fields.every(isPlain);
}

/** Whether a name would be easier to read than the shape itself. */
export function isWorthAName(shape: Shape): boolean {
  switch (shape.kind) {
    case "object":
      return shape.fields.length > 0;
    case "literals":
      return shape.values.length > 2;
    case "union":
    case "intersection": {
      const members = shape.members.filter((member) => member !== nothing);
      return members.length > 1 && !members.every(isScalar);
    }
    default:
      return false;
  }
}
