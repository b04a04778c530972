import { checkOptions, list, oneOf, positive, record } from "../../errors/option-checks.js";
import type { Serializer } from "../../http/serializer.js";
import { parseDocument } from "./xml-document.js";
import { toTree, type XmlOptions } from "./xml-tree.js";
import { writeXml } from "./xml-writer.js";

/**
 * XML as a plain tree: `<a id="1"><b>x</b><b>y</b></a>` is `{ a: { "@id": "1", b: ["x", "y"] } }`.
 * Text stays text. Beside attributes it is `"#text"`, and mixed with elements it is `"#content"`, in order.
 */
export function xml(options: XmlOptions = {}): Serializer {
  checkOptions("xml()", options, {
    lists: list,
    whitespace: oneOf("keep", "trim"),
    namespaces: record,
    maxMemoryBytes: positive,
  });
  return {
    name: "XML",
    mediaTypes: ["application/xml", "text/xml"],
    serialize: (value) => writeXml(value, options.namespaces),
    deserialize: (body) => toTree((listener) => parseDocument(body, options.maxMemoryBytes, listener), options),
  };
}
