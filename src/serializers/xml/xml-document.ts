import { parseXml, type XmlElement, XmlError } from "@rgrove/parse-xml";
import { RestError } from "../../errors/rest-error.js";
import type { SerializedBody } from "../../http/serializer.js";
import { decodeText } from "../../platform/text-decoding.js";
import { maxDepth, tooDeep, withinStack } from "../nesting.js";

/** How many characters all of a document's own entities may expand to. */
const maxExpansion = 1_000_000;

/** The root element of a well-formed document. Nothing outside the body is ever read. */
export function parseDocument(body: SerializedBody): XmlElement {
  // Blog engines put a blank line before the declaration, which is strictly an error.
  const text = decodeText(body.bytes, body.charset ?? encodingOf(body.bytes)).trimStart();
  try {
    return withinStack(() => parseXml(text, { resolveUndefinedEntity: entityResolver(text) })).root as XmlElement;
  } catch (error) {
    // The library's error quotes the body, perhaps too little of a credential to be masked.
    throw error instanceof XmlError ? new SyntaxError(error.message.split("\n", 1)[0]) : error;
  }
}

/** A BOM outranks `charset`, which outranks the declaration (RFC 7303, 3.2). */
function encodingOf(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0 || (bytes[0] === 0x3c && bytes[1] === 0)) return "utf-16";
  const [, declared] =
    /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)/.exec(String.fromCharCode(...bytes.subarray(0, 256))) ?? [];
  // A declaration that can be read as ASCII is not in UTF-16, whatever a .NET string writer says.
  return declared && /^utf-?16/i.test(declared) ? undefined : declared;
}

/** Expands the entities that the document declares as plain text (XML 1.0, 4.4). Any other stays undefined. */
function entityResolver(text: string): (reference: string) => string | undefined {
  let declared: Map<string, string> | undefined;
  let expanded = 0;

  function expand(name: string, depth: number): string | undefined {
    declared ??= declaredEntities(text);
    const value = declared.get(name);
    if (value === undefined || value.includes("<")) return undefined;
    if (depth > maxDepth) throw tooDeep();
    expanded += value.length + 1;
    if (expanded > maxExpansion) throw new RestError("limit", `its entities expand past ${maxExpansion} characters`);
    return parseXml(`<a>${value}</a>`, { resolveUndefinedEntity: (inner) => expand(inner.slice(1, -1), depth + 1) })
      .text;
  }
  return (reference) => expand(reference.slice(1, -1), 0);
}

function declaredEntities(text: string): Map<string, string> {
  const entities = new Map<string, string>();
  // Comments and instructions are stepped over, and the first start tag ends the prolog.
  const markup = /<!--[\s\S]*?(?:-->|$)|<\?[\s\S]*?(?:\?>|$)|<!ENTITY\s+([^\s%<]+)\s+(?:"([^"]*)"|'([^']*)')|<([^!?])/g;
  for (const [, name, double, single, startTag] of text.matchAll(markup)) {
    if (startTag) break;
    if (name && !entities.has(name)) entities.set(name, double ?? single ?? "");
  }
  return entities;
}
