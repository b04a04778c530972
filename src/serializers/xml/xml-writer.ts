import { refuse } from "../../errors/rest-error.js";
import { isBytes } from "../../platform/kinds.js";
import { entriesOf, listOf } from "../../platform/records.js";
import { isComposite, urlText } from "../../url/url-value.js";
import { maxDepth, tooDeep } from "../limits.js";
import { type Dialect, plainData } from "../plain-data.js";
import { forbiddenCharacter } from "./xml-dtd.js";

// XML 1.0, 2.3.
const nameStart =
  ":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C-\u200D\u2070-\u218F\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\u{10000}-\u{EFFFF}";
const nameSyntax = new RegExp(`^[${nameStart}][-.0-9\xB7\u0300-\u036F\u203F-\u2040${nameStart}]*$`, "u");

const named: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

const dialect: Dialect = {
  name: "XML",
  convert(value) {
    if (isBytes(value)) refuse(`XML cannot hold a ${value.constructor.name}: encode it as text, such as base64`);
    return typeof value === "bigint" ? String(value) : undefined;
  },
};

/** Writes the tree that `toTree` reads. Names are checked and text is escaped, so no value becomes markup. */
export function writeXml(tree: unknown, namespaces: Readonly<Record<string, string>> = {}): string {
  const [root, ...others] = entriesOf(plainData(tree, dialect), "an XML document");
  if (!root || others.length || Array.isArray(root[1])) refuse("an XML document needs exactly one root element");
  const declarations = Object.entries(namespaces).map(([prefix, uri]): [string, string] => [
    `@xmlns${prefix && `:${prefix}`}`,
    uri,
  ]);
  return `<?xml version="1.0" encoding="UTF-8"?>${element(root[0], root[1], 1, declarations)}`;
}

function element(name: string, value: unknown, depth: number, inherited: [string, unknown][] = []): string {
  if (depth > maxDepth) throw tooDeep();
  const own: [string, unknown][] = isComposite(value) ? entriesOf(value, `the element ${name}`) : [["#text", value]];
  let attributes = "";
  let content = "";
  for (const [key, field] of new Map([...inherited, ...own])) {
    if (field === undefined) continue;
    if (key.startsWith("@")) attributes += attribute(key.slice(1), field);
    else content += contentOf(name, key, field, depth);
  }
  return content ? `<${checked(name)}${attributes}>${content}</${name}>` : `<${checked(name)}${attributes}/>`;
}

/** A parser turns all white space in an attribute into spaces, unless it is escaped. */
function attribute(name: string, value: unknown): string {
  return value === null ? "" : ` ${checked(name)}="${escaped(value, `@${name}`, /[&<>"\t\n\r]/g)}"`;
}

function contentOf(parent: string, key: string, field: unknown, depth: number): string {
  if (key.startsWith("#") && field === null) return "";
  if (key === "#text") return escapedText(field, parent);
  const write = (item: unknown): string =>
    key === "#content" ? mixed(parent, item, depth) : element(key, item, depth + 1);
  return Array.from(listOf(field), write).join("");
}

function mixed(parent: string, node: unknown, depth: number): string {
  if (!isComposite(node)) return escapedText(node, parent);
  return entriesOf(node, `the content of ${parent}`)
    .map(([name, value]) => element(name, value, depth + 1))
    .join("");
}

function checked(name: string): string {
  return nameSyntax.test(name) ? name : refuse(`${JSON.stringify(name)} is not an XML name`);
}

/** A parser turns line ends into LF, unless they are escaped. */
function escapedText(value: unknown, name: string): string {
  return escaped(value, name, /[&<>\r]/g);
}

function escaped(value: unknown, name: string, special: RegExp): string {
  const text = urlText(value, `the text of ${name}`);
  if (forbiddenCharacter.test(text)) refuse(`the text of ${name} has a control character, which XML cannot hold`);
  return text.replace(special, (character) => named[character] ?? `&#${character.charCodeAt(0)};`);
}
