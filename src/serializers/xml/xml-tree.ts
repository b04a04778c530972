import { type MemoryOptions, maxDepth, tooDeep } from "../limits.js";
import type { XmlListener } from "./xml-document.js";

/** Settings of {@link xml}. */
export interface XmlOptions extends MemoryOptions {
  /** Paths from the root, such as `"rss/channel/item"`, that are arrays even with one member or none. */
  readonly lists?: readonly string[] | undefined;
  /** `"keep"`, the default, leaves text as it is, and `"trim"` trims it. Indentation between elements is never kept. */
  readonly whitespace?: "keep" | "trim" | undefined;
  /**
   * Your prefix for each namespace, whichever the document uses: `{ "": "http://www.w3.org/2005/Atom" }`.
   * When writing, they are declared on the root. Names in other namespaces stay as written.
   */
  readonly namespaces?: Readonly<Record<string, string>> | undefined;
}

/** The namespaces that an element declares, by prefix, and those around it. */
interface Scope {
  readonly declared: Readonly<Record<string, string>>;
  readonly outer: Scope | undefined;
}

/** The declared lists at and below an element. */
interface Lists {
  isList: boolean;
  readonly children: Map<string, Lists>;
}

type Field = [name: string, value: unknown];

/** An element whose end is yet to come. */
interface OpenElement {
  readonly name: string;
  readonly parent: OpenElement | undefined;
  readonly depth: number;
  readonly scope: Scope | undefined;
  readonly lists: Lists | undefined;
  readonly attributes: readonly Field[];
  readonly content: (string | Field)[];
}

const notBlank = /[^ \t\r\n]/;

/** Builds the tree of the document that `parse` reports. */
export function toTree(parse: (listener: XmlListener) => void, options: XmlOptions): Record<string, unknown> {
  const { lists = [], whitespace, namespaces = {} } = options;
  const prefixes = new Map(Object.entries(namespaces).map(([prefix, uri]) => [uri, prefix]));
  const document: OpenElement = {
    name: "",
    parent: undefined,
    depth: 0,
    scope: undefined,
    lists: listsOf(lists),
    attributes: [],
    content: [],
  };
  let current = document;

  function nameOf(name: string, scope: Scope, isAttribute = false): string {
    const colon = name.indexOf(":");
    // An attribute without a prefix is in no namespace (Namespaces in XML, 6.2).
    if (!prefixes.size || (isAttribute && colon < 0)) return name;
    const prefix = prefixes.get(namespaceIn(scope, colon < 0 ? "xmlns" : `xmlns:${name.slice(0, colon)}`));
    if (prefix === undefined || (isAttribute && !prefix)) return name;
    return (prefix && `${prefix}:`) + name.slice(colon + 1);
  }

  parse({
    open(written, declared) {
      const parent = current;
      if (parent.depth >= maxDepth) throw tooDeep();
      const scope = { declared, outer: parent.scope };
      const name = nameOf(written, scope);
      const attributes = Object.entries(declared)
        .filter(([key, value]) => !(isDeclaration(key) && prefixes.has(value)))
        .map(([key, value]): Field => [`@${nameOf(key, scope, true)}`, value]);
      const lists = parent.lists?.children.get(name);
      current = { name, parent, depth: parent.depth + 1, scope, lists, attributes, content: [] };
    },
    text(text) {
      const { content } = current;
      if (!text || current === document) return;
      // A comment or CDATA does not split a text.
      content.push(typeof content.at(-1) === "string" ? content.pop() + text : text);
    },
    close() {
      const element = current;
      current = element.parent ?? document;
      current.content.push([element.name, contentOf(element, whitespace === "trim")]);
    },
  });
  return Object.fromEntries(document.content.filter(isField));
}

function namespaceIn(scope: Scope | undefined, declaration: string): string {
  return scope ? (scope.declared[declaration] ?? namespaceIn(scope.outer, declaration)) : "";
}

function isDeclaration(attribute: string): boolean {
  return attribute === "xmlns" || attribute.startsWith("xmlns:");
}

function isField(node: string | Field): node is Field {
  return typeof node !== "string";
}

/** An element's value. `Object.fromEntries` keeps an element called `__proto__` an ordinary key. */
function contentOf({ attributes, content, lists }: OpenElement, trims: boolean): unknown {
  const children = content.filter(isField);
  const hasText = content.some((node) => !isField(node) && notBlank.test(node));
  if (children.length && hasText) {
    const mixed = content.map((node) => (isField(node) ? Object.fromEntries([node]) : node));
    return Object.fromEntries([...attributes, ["#content", mixed]]);
  }
  const groups = groupsOf(children, lists);
  const written = children.length ? "" : content.join("");
  const text = trims ? written.trim() : written;
  if (!attributes.length && !groups.length) return text;
  const isShown = hasText || !groups.length;
  return Object.fromEntries([...attributes, ...(text && isShown ? [["#text", text]] : []), ...groups]);
}

/** Children by name. A name that repeats, or is declared as a list, holds an array. */
function groupsOf(children: readonly Field[], lists: Lists | undefined): Field[] {
  if (!children.length && !lists) return [];
  const groups = new Map<string, unknown[]>();
  for (const [name, value] of children) {
    const group = groups.get(name);
    if (group) group.push(value);
    else groups.set(name, [value]);
  }
  for (const [name, { isList }] of lists?.children ?? []) {
    if (isList && !groups.has(name)) groups.set(name, []);
  }
  return Array.from(groups, ([name, values]) => {
    const isList = values.length > 1 || lists?.children.get(name)?.isList;
    return [name, isList ? values : values[0]];
  });
}

function listsOf(paths: readonly string[]): Lists {
  const root: Lists = { isList: false, children: new Map() };
  for (const path of paths) {
    let node = root;
    for (const name of path.split("/").filter(Boolean)) {
      const child = node.children.get(name) ?? { isList: false, children: new Map() };
      node.children.set(name, child);
      node = child;
    }
    node.isList = true;
  }
  return root;
}
