import { parse } from "@babel/parser";
import type { CallExpression, Node, Program } from "@babel/types";
import { refuse } from "../../errors/rest-error.js";
import { reasonOf } from "../../errors/thrown.js";

/** Parses a TypeScript file. A syntax error names the file, the line and the column. */
export function parseProgram(path: string, text: string): Program {
  try {
    return parse(text, {
      sourceType: "module",
      plugins: ["typescript", "decorators", "decoratorAutoAccessors", ...(path.endsWith("x") ? ["jsx" as const] : [])],
      attachComment: false,
      createParenthesizedExpressions: true,
      // A name that is declared twice, or not at all, is for the compiler to report.
      errorRecovery: true,
    }).program;
  } catch (error) {
    return refuse(`${path} cannot be parsed: ${reasonOf(error)}`);
  }
}

export function startOf(node: Node): number {
  return node.start ?? 0;
}

export function endOf(node: Node): number {
  return node.end ?? 0;
}

/** Each child with its role, such as `body` or `params.0`. */
export function childrenOf(node: Node): [role: string, child: Node][] {
  const children: [string, Node][] = [];
  for (const [role, value] of Object.entries(node)) {
    if (!Array.isArray(value)) {
      if (value?.type) children.push([role, value]);
      continue;
    }
    for (const [index, item] of value.entries()) if (item?.type) children.push([`${role}.${index}`, item]);
  }
  return children;
}

/** The name that an identifier or a literal gives to a field, a method or an export. */
export function nameOf(node: Node | null | undefined): string | undefined {
  if (node?.type === "Identifier") return node.name;
  if (node?.type === "PrivateName") return `#${node.id.name}`;
  return node?.type === "StringLiteral" || node?.type === "NumericLiteral" ? String(node.value) : undefined;
}

/** What an `export` declares, or the statement itself. */
export function declarationOf(statement: Node): Node {
  const isExport = statement.type === "ExportNamedDeclaration" || statement.type === "ExportDefaultDeclaration";
  return (isExport && statement.declaration) || statement;
}

/** The names that a statement declares, each as `type Pet` or `value Pet`. A class is both. */
export function symbolsOf(statement: Node): string[] {
  const node = declarationOf(statement);
  if (node.type === "VariableDeclaration")
    return node.declarations.flatMap(({ id }) => boundBy(id)).map((name) => `value ${name}`);
  const name = /Declaration$|^TSDeclareFunction$/.test(node.type) && "id" in node ? nameOf(node.id) : undefined;
  if (name === undefined) return [];
  if (node.type.includes("Function")) return [`value ${name}`];
  return /Interface|Alias/.test(node.type) ? [`type ${name}`] : [`value ${name}`, `type ${name}`];
}

/** The variables of a parameter or a pattern. */
export function boundBy(pattern: Node): string[] {
  if (pattern.type === "Identifier") return [pattern.name];
  return childrenOf(pattern)
    .filter(([role]) => /^(properties|elements|value|left|argument|parameter)\b/.test(role))
    .flatMap(([, child]) => boundBy(child));
}

export interface MethodCall {
  readonly name: string;
  readonly node: CallExpression;
  /** What the method is called on. */
  readonly object: Node;
}

/** The calls of `a.b().c()`, from the left. None for any other expression. */
export function chainOf(node: Node): MethodCall[] {
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression" || node.callee.computed) return [];
  const { object, property } = node.callee;
  return [...chainOf(object), { name: nameOf(property) ?? "", node, object }];
}

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** Applies edits that do not overlap. */
export function edited(text: string, edits: readonly Edit[]): string {
  let result = "";
  let position = 0;
  for (const edit of edits.toSorted((one, other) => one.start - other.start || one.end - other.end)) {
    result += text.slice(position, edit.start) + edit.text;
    position = Math.max(position, edit.end);
  }
  return result + text.slice(position);
}
