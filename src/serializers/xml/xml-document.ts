import { SaxesParser } from "saxes";
import { RestError } from "../../errors/rest-error.js";
import type { SerializedBody } from "../../http/serializer.js";
import { decodeText } from "../../platform/text-decoding.js";
import { checkTextMemory, type MemoryCosts, maxDepth, tooDeep } from "../limits.js";

/** What a document is made of, in order. CDATA and references are text. */
export interface XmlListener {
  open(name: string, attributes: Readonly<Record<string, string>>): void;
  text(text: string): void;
  close(): void;
}

type EntityResolver = (name: string) => string | undefined;

/** How many characters all of a document's own entities may expand to. */
const maxExpansion = 1_000_000;
/** How many characters may stand before the root element. The parser takes far more memory for those of a DTD. */
const maxProlog = 2_000_000;

/** Elements and attributes are kept. The other marks each add a piece to a string, in some context. */
const costs: MemoryCosts = {
  character: 2,
  marks: { "<": 100, "/>": 140, "=": 200, "&": 64, "\n": 40, "\r": 40, "\t": 40, "]": 48, "-": 40, "?": 40 },
};

/** Reports a well-formed document to the listener. Nothing outside the body is ever read. */
export function parseDocument(body: SerializedBody, maxMemoryBytes: number | undefined, listener: XmlListener): void {
  // Blog engines put a blank line before the declaration, which is strictly an error.
  const text = decodeText(body.bytes, body.charset ?? encodingOf(body.bytes)).trimStart();
  checkTextMemory(text, costs, maxMemoryBytes);
  const parser = newParser(entityResolver(text), listener.text);
  let hasRoot = false;
  parser.on("opentagstart", () => {
    hasRoot = true;
  });
  parser.on("opentag", ({ name, attributes }) => listener.open(name, attributes));
  parser.on("closetag", listener.close);
  parser.write(text.slice(0, maxProlog));
  if (!hasRoot && text.length > maxProlog) {
    throw new RestError("limit", `it has no root element in its first ${maxProlog} characters`);
  }
  parser.write(text.slice(maxProlog)).close();
}

function newParser(resolve: EntityResolver, onText: (text: string) => void): SaxesParser<{ xmlns: false }> {
  const parser = new SaxesParser({ xmlns: false, defaultXMLVersion: "1.0", forceXMLVersion: true });
  parser.ENTITIES = new Proxy(parser.ENTITIES, {
    get(predefined, name: string) {
      const value = predefined[name] ?? resolve(name);
      if (value === undefined) parser.fail(`the entity &${name.slice(0, 80)}; is not defined as text`);
      return value;
    },
  });
  parser.on("text", onText);
  parser.on("cdata", onText);
  parser.on("error", ({ message }) => {
    const reason = message.replace(/^\d+:\d+: |\.$/g, "").slice(0, 200);
    throw new SyntaxError(`${reason} (line ${parser.line}, column ${parser.column})`);
  });
  return parser;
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
function entityResolver(text: string): EntityResolver {
  let declared: Map<string, string> | undefined;
  let expanded = 0;

  function expand(name: string, depth: number): string | undefined {
    declared ??= declaredEntities(text);
    const value = declared.get(name);
    if (value === undefined || value.includes("<")) return undefined;
    if (depth > maxDepth) throw tooDeep();
    expanded += value.length + 1;
    if (expanded > maxExpansion) throw new RestError("limit", `its entities expand past ${maxExpansion} characters`);
    if (!value.includes("&")) return value.replace(/\r\n?/g, "\n");
    const pieces: string[] = [];
    const parser = newParser(
      (inner) => expand(inner, depth + 1),
      (piece) => pieces.push(piece),
    );
    parser.write(`<a>${value}</a>`).close();
    return pieces.join("");
  }
  return (name) => expand(name, 0);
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
