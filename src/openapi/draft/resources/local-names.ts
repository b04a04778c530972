import { encodingNames } from "../client/encoding-file.js";
import { camelCase, keywords, Names } from "../code/names.js";

/** What the code of a resource's file uses itself, as a variable or an import. */
const reserved = new Set([
  ...keywords,
  ...encodingNames,
  "body",
  "query",
  "request",
  "parent",
  "events",
  "jsonLines",
  "xml",
  "yaml",
]);

/** A scope for the variables of one method. */
export function localNames(): Names {
  return new Names(reserved);
}

export function variableName(text: string): string {
  const name = camelCase(text, "value");
  return reserved.has(name) ? `${name}Value` : name;
}
