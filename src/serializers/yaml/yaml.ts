import { checkOptions, positive } from "../../errors/option-checks.js";
import type { Serializer } from "../../http/serializer.js";
import type { MemoryOptions } from "../limits.js";
import { unicodeText } from "../unicode-text.js";
import { parseDocument } from "./yaml-document.js";
import { toValue } from "./yaml-value.js";
import { writeYaml } from "./yaml-writer.js";

/** One YAML 1.2 document. As in JSON, an integer that is not safe as a `number` is a `bigint`. */
export function yaml(options: MemoryOptions = {}): Serializer {
  checkOptions("yaml()", options, { maxMemoryBytes: positive });
  return {
    name: "YAML",
    mediaTypes: ["application/yaml", "application/x-yaml", "text/yaml"],
    serialize: writeYaml,
    deserialize: (body) => toValue(parseDocument(unicodeText(body), options.maxMemoryBytes)),
  };
}
