// Reads TypeScript as a tree for the merge.
import type { Node, Program } from "@babel/types";
import { chainOf, childrenOf, endOf, type MethodCall, nameOf, startOf, symbolsOf } from "./syntax.js";
import {
  commentPattern,
  fingerprintOf,
  type List,
  type ListKind,
  leafOf,
  type Member,
  type Tree,
  wordsOfComments,
} from "./tree.js";

/** A member before its comments and its separator are known. */
type Item = Pick<Member, "key" | "alias" | "code">;

/** The statements of a file. */
export function listOfProgram(program: Program, source: string): List {
  const items = [...program.directives, ...program.body].map((node) => itemOf(node, source));
  return listOf("file", source, program.interpreter?.end ?? 0, source.length, items, "");
}

/** Tells the calls of `client.pets(1).get()` from those of another operation, whatever the arguments are. */
function keyOfChain(calls: readonly MethodCall[]): string {
  return calls.map(({ name, node }, index) => (index < calls.length - 1 ? name + node.arguments.length : name)).join();
}

function treeOf(node: Node, source: string): Tree {
  const list = listIn(node, source);
  if (list) {
    const fingerprints = list.members.map(fingerprintOf);
    // A union of one is a formatter's leading bar.
    const fingerprint = list.kind === "union" ? fingerprints.join("|") : `${list.kind}[${fingerprints.join()}]`;
    return { ...leafOf(list.kind, source, startOf(node), endOf(node), ""), list, fingerprint };
  }
  if (/^(String|Numeric|BigInt|RegExp|Directive)Literal$|^TemplateElement$|^JSXText$/.test(node.type)) {
    const own = node.type === "TemplateElement" ? JSON.stringify(node.value.raw) : scalarsOf(node);
    return leafOf(node.type, source, startOf(node), endOf(node), own);
  }
  const isPlainKey = !("computed" in node && node.computed);
  const parts = childrenOf(node)
    .filter(([role]) => !(role === "key" && "shorthand" in node && node.shorthand))
    .map(([role, child]): [string, Tree] =>
      role === "key" && isPlainKey
        ? [role, leafOf("key", source, startOf(child), endOf(child), JSON.stringify(nameOf(child)))]
        : [role, treeOf(child, source)],
    );
  const tree = branchOf(node.type, source, startOf(node), endOf(node), scalarsOf(node), parts);
  const inner = node.type.includes("Parenthesized") && !tree.own.includes("/") ? parts[0]?.[1] : undefined;
  return inner ? { ...tree, fingerprint: inner.fingerprint } : tree;
}

function scalarsOf(node: Node): string {
  let scalars = "";
  for (const [name, value] of Object.entries(node)) {
    if (typeof value === "object" || value === false || value === undefined) continue;
    if (name !== "type" && name !== "start" && name !== "end") scalars += `${name}=${JSON.stringify(value)}`;
  }
  return scalars;
}

function branchOf(kind: string, source: string, start: number, end: number, own: string, all: [string, Tree][]): Tree {
  const parts = all.sort(([, one], [, other]) => one.start - other.start);
  const comments: string[] = [];
  let position = start;
  let inner = "";
  for (const [role, part] of parts) {
    // Parts that overlap, as in `import { a }`, cannot be replaced one by one.
    if (part.start < position) return leafOf(kind, source, start, end, JSON.stringify(source.slice(start, end)));
    comments.push(...(source.slice(position, part.start).match(commentPattern) ?? []));
    position = part.end;
    inner += `${role}:${part.fingerprint};`;
  }
  comments.push(...(source.slice(position, end).match(commentPattern) ?? []));
  const whole = `${own} ${parts.map(([role]) => role)}${comments.length ? wordsOfComments(comments) : ""}`;
  return { kind, source, start, end, own: whole, parts: new Map(parts), fingerprint: `${kind} ${whole}(${inner})` };
}

function listIn(node: Node, source: string): List | undefined {
  const [start, end] = [startOf(node), endOf(node)];
  const bracketed = (kind: ListKind, nodes: readonly Node[]): List => {
    const items = nodes.map((child) => itemOf(child, source));
    return listOf(kind, source, start + 1, end - 1, items, source.charAt(start));
  };
  switch (node.type) {
    case "BlockStatement":
      return bracketed("statements", [...node.directives, ...node.body]);
    case "ClassBody":
      return bracketed("class", node.body);
    case "ObjectExpression":
      return bracketed("fields", node.properties);
    case "TSInterfaceBody":
      return bracketed("type fields", node.body);
    case "TSTypeLiteral":
      return bracketed("type fields", node.members);
    case "ArrayExpression":
      return node.elements.every((element) => element !== null) ? bracketed("array", node.elements) : undefined;
    case "TSUnionType": {
      const items = node.types.map((child) => itemOf(child, source));
      return listOf("union", source, start, end, items, "");
    }
    default: {
      const calls = chainOf(node);
      if (!calls[0]) return undefined;
      const head = { key: "head", code: treeOf(calls[0].object, source) };
      return listOf("chain", source, start, end, [head, ...itemsOfChain(calls, source)], "");
    }
  }
}

/** `.receive(Pet).asJson(200)` is one item, known by its status. */
function itemsOfChain(calls: readonly MethodCall[], source: string): Item[] {
  const groups: MethodCall[][] = [];
  for (const call of calls) {
    const previous = groups.at(-1);
    if (previous && /^(as[A-Z]|orText$|withHeaders$)/.test(call.name)) previous.push(call);
    else groups.push([call]);
  }
  return groups.map((group) => {
    const [first, last] = [group[0], group.at(-1)] as [MethodCall, MethodCall];
    const afterObject = /(?:\s|\/\*[\s\S]*?\*\/|\/\/.*)*/y;
    afterObject.lastIndex = endOf(first.object);
    afterObject.test(source);
    const parts = group.flatMap(({ node }, index) =>
      childrenOf(node)
        .filter(([role]) => role !== "callee")
        .map(([role, child]): [string, Tree] => [`${index}.${role}`, treeOf(child, source)]),
    );
    const names = group.map(({ name }) => name).join();
    const label = nameOf(last.node.arguments.find(({ type }) => type.endsWith("Literal")));
    const key = first.name.startsWith("receive") ? `status ${label}` : `${first.name} ${label}`;
    return { key, code: branchOf("call", source, afterObject.lastIndex, endOf(last.node), names, parts) };
  });
}

function itemOf(node: Node, source: string): Item {
  const code = treeOf(node, source);
  if ("key" in node && !("computed" in node && node.computed)) {
    const key = nameOf(node.key);
    if (node.type === "TSDeclareMethod") return { code, key: `${key} with ${node.params.length}` };
    // An author may rename a method in the editor.
    const alias = node.type === "ClassMethod" ? code.parts.get("body")?.fingerprint : undefined;
    return { code, key, alias };
  }
  if (/Literal(Type)?$|Keyword$/.test(node.type) && !code.list) return { code, key: code.fingerprint };
  if (node.type === "ReturnStatement" || node.type === "ExportDefaultDeclaration") return { code, key: node.type };
  const calls = chainOf(node);
  const isClientCall = nameOf(calls[0]?.object) === "client";
  return { code, key: isClientCall ? keyOfChain(calls) : symbolsOf(node)[0] };
}

/** Shares out the text between the items: a comment goes with the item that it touches, or else is a member itself. */
function listOf(kind: ListKind, source: string, from: number, to: number, items: Item[], bracket: string): List {
  const members: Member[] = [];
  let position = from;
  let gap = "";
  for (const item of [...items, undefined]) {
    const between = source.slice(position, item?.code.start ?? to);
    let above: string[] = [];
    gap = "";
    const setApart = (nextGap: string): void => {
      const text = above.join("").trimEnd();
      const code = leafOf("comment", text, 0, text.length, wordsOfComments(above));
      members.push({ code, gap, above: [], beside: "", separator: "" });
      [above, gap] = [[], nextGap];
    };
    for (const [token] of between.matchAll(/\/\*[\s\S]*?\*\/|\/\/.*|\s+|\|\s*|[,;]/g)) {
      const previous = members.at(-1);
      const isSameLine = previous && !above.length && !gap.includes("\n");
      if (token.startsWith("|")) continue;
      if (token === "," || token === ";") {
        if (previous && !above.length) members[members.length - 1] = { ...previous, separator: token };
      } else if (token.startsWith("/") && isSameLine && (!item || between.includes("\n"))) {
        members[members.length - 1] = { ...previous, beside: previous.beside + gap + token };
        gap = "";
      } else if (token.startsWith("/")) above.push(token);
      else if (!above.length) gap += token;
      else if (!item || /\n\s*\n/.test(token)) setApart(token);
      else above[above.length - 1] += token;
    }
    if (!item) {
      if (above.length) setApart("");
      break;
    }
    const { code } = item;
    // The parser counts the separator of a type's field as part of the field.
    const separator = kind === "type fields" ? (/[,;]/.exec(source.charAt(code.end - 1))?.[0] ?? "") : "";
    const trimmed = { ...code, end: code.end - separator.length };
    members.push({ ...item, code: trimmed, gap, above, beside: "", separator });
    position = code.end;
  }
  const opening = kind === "file" ? source.slice(0, from) : bracket;
  return { kind, members, opening, closing: gap + (bracket && source.charAt(to)) };
}
