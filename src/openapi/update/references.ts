import type { Identifier, JSXIdentifier, Node } from "@babel/types";
import { boundBy, childrenOf, nameOf, symbolsOf } from "./syntax.js";

/** A use of a name that is declared at the top of a file, or imported. */
export interface Reference {
  readonly node: Identifier | JSXIdentifier;
  readonly space: "type" | "value";
  /** For `sdk.Pet`, the name before the dot. */
  readonly qualifier?: string | undefined;
  /** True for `{ Pet }`, where the name is a key too. */
  readonly isShorthand?: boolean;
}

const typePlaces = /^(TSTypeReference|TSExpressionWithTypeArguments|TSTypeQuery|TSInterfaceDecl|TSTypeAliasDecl)/;

/** The references in a statement, with the name that it declares. Keys, parameters and local variables are none. */
export function referencesIn(statement: Node): Reference[] {
  const references: Reference[] = [];
  function visit(node: Node, locals: ReadonlySet<string>, space: Reference["space"]): void {
    const names = localsOf(node);
    const scope = names.length ? new Set([...locals, ...names]) : locals;
    for (const [role, child] of childrenOf(node)) {
      const innerSpace = typePlaces.test(node.type) ? "type" : space;
      if (child.type === "Identifier" || child.type === "JSXIdentifier") {
        const isName =
          /^(key|property|label|exported|meta)$/.test(role) || (role === "right" && node.type === "TSQualifiedName");
        if (!isName || ("computed" in node && node.computed)) {
          const isShorthand = "shorthand" in node && node.shorthand;
          if (!scope.has(child.name)) references.push({ node: child, space: innerSpace, isShorthand });
        } else if (node.type === "MemberExpression" || node.type === "TSQualifiedName") {
          const qualifier = nameOf(node.type === "MemberExpression" ? node.object : node.left);
          if (qualifier) references.push({ node: child, space: innerSpace, qualifier });
        }
      }
      visit(child, scope, innerSpace);
    }
  }
  visit(statement, new Set(), "value");
  return references;
}

function localsOf(node: Node): string[] {
  if (node.type === "BlockStatement") return node.body.flatMap(symbolsOf).map((symbol) => symbol.replace(/\w+ /, ""));
  if (node.type === "CatchClause") return node.param ? boundBy(node.param) : [];
  if (node.type === "ForOfStatement" && node.left.type === "VariableDeclaration")
    return node.left.declarations.flatMap(({ id }) => boundBy(id));
  if (node.type.startsWith("TSTypeParameter")) return [];
  if ("params" in node) return node.params.flatMap(boundBy);
  return "parameters" in node ? node.parameters.flatMap(boundBy) : [];
}
