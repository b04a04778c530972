import { XmlElement, XmlText } from "@rgrove/parse-xml";
import { maxDepth, tooDeep } from "../nesting.js";

/** Settings of {@link xml}. */
export interface XmlOptions {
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

const blank = /^[ \t\r\n]*$/;
const declaration = /^xmlns(:|$)/;

export function toTree(
  root: XmlElement,
  { lists = [], whitespace, namespaces = {} }: XmlOptions,
): Record<string, unknown> {
  const prefixes = new Map(Object.entries(namespaces).map(([prefix, uri]) => [uri, prefix]));

  function nameOf(name: string, scope: Scope | undefined, isAttribute = false): string {
    const colon = name.indexOf(":");
    // An attribute without a prefix is in no namespace (Namespaces in XML, 6.2).
    if (!prefixes.size || (isAttribute && colon < 0)) return name;
    const key = colon < 0 ? "xmlns" : `xmlns:${name.slice(0, colon)}`;
    let around = scope;
    while (around && around.declared[key] === undefined) around = around.outer;
    const prefix = prefixes.get(around?.declared[key] ?? "");
    if (prefix === undefined || (isAttribute && !prefix)) return name;
    return (prefix && `${prefix}:`) + name.slice(colon + 1);
  }

  function read(
    element: XmlElement,
    outer: Scope | undefined,
    parentLists: Lists | undefined,
    depth: number,
  ): [string, unknown] {
    if (depth > maxDepth) throw tooDeep();
    const scope = { declared: element.attributes, outer };
    const name = nameOf(element.name, scope);
    const ownLists = parentLists?.children.get(name);
    const fields: [string, unknown][] = Object.entries(element.attributes)
      .filter(([key, value]) => !(declaration.test(key) && prefixes.has(value)))
      .map(([key, value]) => [`@${nameOf(key, scope, true)}`, value]);
    const content = element.children.flatMap((node): (string | [string, unknown])[] => {
      if (node instanceof XmlElement) return [read(node, scope, ownLists, depth + 1)];
      return node instanceof XmlText ? [node.text] : [];
    });
    const children = content.filter((node) => typeof node !== "string");
    const text = content.filter((node) => typeof node === "string").join("");
    const hasText = !blank.test(text);

    if (children.length && hasText) {
      fields.push(["#content", content.map((node) => (typeof node === "string" ? node : Object.fromEntries([node])))]);
    }
    const groups = groupsOf(children, ownLists);
    const shown = whitespace === "trim" ? text.trim() : text;
    if (!fields.length && !groups.length) return [name, shown];
    if (!children.length && shown && (hasText || !groups.length)) fields.push(["#text", shown]);
    // fromEntries keeps an element called __proto__ an ordinary key.
    return [name, Object.fromEntries([...fields, ...(children.length && hasText ? [] : groups)])];
  }

  return Object.fromEntries([read(root, undefined, listsOf(lists), 1)]);
}

/** Children by name. A name that repeats, or is declared as a list, holds an array. */
function groupsOf(children: readonly [string, unknown][], lists: Lists | undefined): [string, unknown][] {
  const groups = new Map<string, unknown[]>();
  for (const [name, value] of children) {
    if (!groups.get(name)?.push(value)) groups.set(name, [value]);
  }
  for (const [name, { isList }] of lists?.children ?? []) if (isList && !groups.has(name)) groups.set(name, []);
  return [...groups].map(([name, values]) => [
    name,
    values.length > 1 || lists?.children.get(name)?.isList ? values : values[0],
  ]);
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
