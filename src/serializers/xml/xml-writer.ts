import { refuse } from "../../errors/rest-error.js";
import { entriesOf, listOf } from "../../platform/records.js";
import { isComposite, urlText } from "../../url/url-value.js";
import { maxDepth, tooDeep } from "../nesting.js";

// XML 1.0, 2.2 and 2.3.
const nameStart =
  ":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C-\u200D\u2070-\u218F\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\u{10000}-\u{EFFFF}";
const nameSyntax = new RegExp(`^[${nameStart}][-.0-9\xB7\u0300-\u036F\u203F-\u2040${nameStart}]*$`, "u");
const forbiddenCharacter = /[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

const named: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** Writes the tree that `toTree` reads. Names are checked and text is escaped, so no value becomes markup. */
export function writeXml(tree: unknown, namespaces: Readonly<Record<string, string>> = {}): string {
  const [root, ...others] = entriesOf(tree, "an XML document");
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
    if (field === undefined || (field === null && /^[@#]/.test(key))) continue;
    // A parser turns line ends into LF, and in attributes all white space into spaces, unless they are escaped.
    if (key.startsWith("@")) attributes += ` ${checked(key.slice(1))}="${escaped(field, key, /[&<>"\t\n\r]/g)}"`;
    else if (key === "#text") content += escaped(field, name, /[&<>\r]/g);
    else if (key === "#content")
      content += listOf(field)
        .map((node) => mixed(name, node, depth))
        .join("");
    else
      content += listOf(field)
        .map((item) => element(key, item, depth + 1))
        .join("");
  }
  return content ? `<${checked(name)}${attributes}>${content}</${name}>` : `<${checked(name)}${attributes}/>`;
}

function mixed(parent: string, node: unknown, depth: number): string {
  if (!isComposite(node)) return escaped(node, parent, /[&<>\r]/g);
  return entriesOf(node, `the content of ${parent}`)
    .map(([name, value]) => element(name, value, depth + 1))
    .join("");
}

function checked(name: string): string {
  return nameSyntax.test(name) ? name : refuse(`${JSON.stringify(name)} is not an XML name`);
}

function escaped(value: unknown, name: string, special: RegExp): string {
  const text = urlText(value, `the text of ${name}`);
  if (forbiddenCharacter.test(text)) refuse(`the text of ${name} has a control character, which XML cannot hold`);
  return text.replace(special, (character) => named[character] ?? `&#${character.charCodeAt(0)};`);
}
