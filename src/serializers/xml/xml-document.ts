import { SaxesParser } from "saxes";
import { RestError } from "../../errors/rest-error.js";
import type { SerializedBody } from "../../http/serializer.js";
import { decodeText } from "../../platform/text-decoding.js";
import { checkTextMemory, defaultLimit, type MemoryCosts } from "../limits.js";
import { Dtd } from "./xml-dtd.js";

/** What a document is made of, in order. CDATA and references are text. */
export interface XmlListener {
  open(name: string, attributes: Readonly<Record<string, string>>): void;
  text(text: string): void;
  close(): void;
}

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
  const dtd = new Dtd(text.length, maxMemoryBytes ?? defaultLimit());
  let hasRoot = false;
  let isInTag = false;
  const parser = newParser((name) => dtd.entityText(name, isInTag));
  parser.on("doctype", (doctype) => dtd.read(doctype, parser.xmlDecl.standalone === "yes"));
  parser.on("opentagstart", () => {
    hasRoot = true;
    isInTag = true;
  });
  parser.on("opentag", ({ name, attributes }) => {
    isInTag = false;
    dtd.complete(name, attributes);
    listener.open(name, attributes);
  });
  parser.on("text", listener.text);
  parser.on("cdata", listener.text);
  parser.on("closetag", listener.close);
  parser.write(text.slice(0, maxProlog));
  if (!hasRoot && text.length > maxProlog) {
    throw new RestError("limit", `it has no root element in its first ${maxProlog} characters`);
  }
  parser.write(text.slice(maxProlog)).close();
}

function newParser(entityText: (name: string) => string): SaxesParser<{ xmlns: false }> {
  const parser = new SaxesParser({ xmlns: false, defaultXMLVersion: "1.0", forceXMLVersion: true });
  parser.ENTITIES = new Proxy(parser.ENTITIES, {
    get(_, name: string) {
      try {
        return entityText(name);
      } catch (error) {
        // The parser adds the line and the column.
        if (error instanceof SyntaxError) parser.fail(error.message);
        throw error;
      }
    },
  });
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
