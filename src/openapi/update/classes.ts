// Tells which class a method is called on, from what the code says outright. It is no type checker.
import type { Class, Node } from "@babel/types";
import { declarationsOf, type Module, type Modules } from "./module.js";
import { childrenOf, declarationOf, nameOf } from "./syntax.js";

/** The class of each variable whose class is known, and of `this`. */
type Scope = ReadonlyMap<string, string | undefined>;

/** A use of a class's method or field. */
export interface MemberUse {
  readonly className: string;
  /** The member's name in the code. */
  readonly name: Node;
  readonly isDeclaration: boolean;
}

export class Classes {
  readonly #nodes = new Map<string, Class>();
  readonly #functions = new Map<string, Node>();

  constructor(modules: Modules) {
    for (const { name, node } of declarationsOf(modules)) {
      const declared = declarationOf(node);
      if (declared.type === "ClassDeclaration") this.#nodes.set(name, declared);
      if (declared.type === "FunctionDeclaration") this.#functions.set(name, declared);
    }
  }

  /** A class and those that it extends. */
  lineageOf(className: string | undefined): string[] {
    const lineage: string[] = [];
    for (let name = className; name && !lineage.includes(name); name = nameOf(this.#nodes.get(name)?.superClass))
      lineage.push(name);
    return lineage;
  }

  /** The member of that name. Of overloads, the one for that many arguments. */
  memberOf(className: string | undefined, name: string | undefined, argumentCount?: number): Node | undefined {
    const members = this.lineageOf(className)
      .flatMap((one) => this.#nodes.get(one)?.body.body ?? [])
      .filter((member) => "key" in member && nameOf(member.key) === name);
    const overloads = members.filter((member) => member.type === "TSDeclareMethod");
    if (argumentCount === undefined || overloads.length === 0) return members[0];
    return overloads.find(({ params }) => params.length === argumentCount);
  }

  /** The class of what a method returns, or of a field. */
  resultOf(member: Node | undefined): string | undefined {
    if (!member) return undefined;
    const annotation = "returnType" in member ? member.returnType : "typeAnnotation" in member && member.typeAnnotation;
    if (annotation) return this.#classIn(annotation);
    const body = "body" in member && !Array.isArray(member.body) ? member.body : undefined;
    const returned =
      body?.type === "BlockStatement" ? body.body.findLast((one) => one.type === "ReturnStatement") : undefined;
    const value =
      member.type === "ClassProperty" || member.type === "ClassPrivateProperty" ? member.value : returned?.argument;
    return value?.type === "NewExpression" ? nameOf(value.callee) : undefined;
  }

  /** Every place in a file that declares or uses a member of a known class. */
  usesIn({ program }: Module): MemberUse[] {
    const uses: MemberUse[] = [];
    const visit = (node: Node, outer: Scope): void => {
      const scope = this.#scopeIn(node, outer);
      const isMethod = node.type === "ClassMethod" || node.type === "TSDeclareMethod";
      let use: [className: string | undefined, name: Node] | undefined;
      if (isMethod) use = [scope.get("this"), node.key];
      if (isAccess(node)) use = [this.#classOf(node.object, scope), node.property];
      if (node.type === "TSIndexedAccessType" && node.indexType.type === "TSLiteralType")
        use = [this.#classIn(node.objectType), node.indexType.literal];
      if (use?.[0]) uses.push({ className: use[0], name: use[1], isDeclaration: isMethod });
      for (const [, child] of childrenOf(node)) visit(child, scope);
    };
    visit(program, new Map());
    return uses;
  }

  #scopeIn(node: Node, outer: Scope): Scope {
    if (node.type === "ClassDeclaration") return new Map(outer).set("this", node.id?.name);
    const isBlock = node.type === "BlockStatement" || node.type === "Program";
    if (!isBlock && !("params" in node)) return outer;
    const scope = new Map(outer);
    const declare = (pattern: Node, initial?: Node | null): void => {
      const [id, value] = pattern.type === "AssignmentPattern" ? [pattern.left, pattern.right] : [pattern, initial];
      if (id.type !== "Identifier") return;
      const annotated = id.typeAnnotation ? this.#classIn(id.typeAnnotation) : undefined;
      scope.set(id.name, annotated ?? (value ? this.#classOf(value, scope) : undefined));
    };
    if ("params" in node) for (const parameter of node.params) declare(parameter);
    for (const statement of isBlock ? node.body.map(declarationOf) : []) {
      if (statement.type === "VariableDeclaration")
        for (const { id, init } of statement.declarations) declare(id, init);
    }
    return scope;
  }

  #classOf(node: Node, scope: Scope): string | undefined {
    if (node.type === "ThisExpression" || node.type === "Super") return scope.get("this");
    if (node.type === "Identifier") return scope.get(node.name);
    if (node.type === "NewExpression") return nameOf(isAccess(node.callee) ? node.callee.property : node.callee);
    if (node.type === "TSAsExpression") return this.#classIn(node.typeAnnotation);
    if (node.type === "ParenthesizedExpression" || node.type === "TSNonNullExpression")
      return this.#classOf(node.expression, scope);
    if (node.type === "AwaitExpression") return this.#classOf(node.argument, scope);
    const isCall = node.type === "CallExpression" || node.type === "OptionalCallExpression";
    const access = isCall ? node.callee : node;
    if (access.type === "Identifier") return this.resultOf(this.#functions.get(access.name));
    if (!isAccess(access)) return undefined;
    const className = this.#classOf(access.object, scope);
    const name = nameOf(access.property);
    const member = this.memberOf(className, name, isCall ? node.arguments.length : 0);
    if (member) return this.resultOf(member);
    // The `with…` methods of restface's own classes return a copy.
    return name?.startsWith("with") ? className : this.#parameterPropertyOf(className, name);
  }

  #parameterPropertyOf(className: string | undefined, name: string | undefined): string | undefined {
    const init = this.memberOf(className, "constructor");
    const parameters = init?.type === "ClassMethod" ? init.params : [];
    const properties = parameters.flatMap((one) => (one.type === "TSParameterProperty" ? one.parameter : []));
    return this.resultOf(properties.find((one) => nameOf(one) === name));
  }

  /** The class that a type names, also as `X | undefined` or `Promise<X>`. */
  #classIn(type: Node): string | undefined {
    if (type.type === "Identifier") return this.#nodes.has(type.name) ? type.name : undefined;
    const isWrapper = type.type === "TSTypeReference" && nameOf(type.typeName) === "Promise";
    if (type.type === "TSTypeReference" && !isWrapper) return this.#classIn(type.typeName);
    if (!isWrapper && !/^TS(TypeAnnotation|UnionType|QualifiedName|TypeParameterInstantiation)$/.test(type.type))
      return undefined;
    return childrenOf(type)
      .map(([, child]) => this.#classIn(child))
      .find(Boolean);
  }
}

function isAccess(node: Node): node is Extract<Node, { type: "MemberExpression" | "OptionalMemberExpression" }> {
  return (node.type === "MemberExpression" || node.type === "OptionalMemberExpression") && !node.computed;
}
