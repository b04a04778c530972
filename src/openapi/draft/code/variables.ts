import { camelCase, keywords, Names } from "./names.js";

/** What the code of a resource's file uses itself, as a variable or an import. */
const reserved = new Set([
  ...keywords,
  ..."body query request parent events jsonLines xml yaml".split(" "),
  ..."jsonText delimited cookiePairs formFields formParts".split(" "),
]);

/** More of those, and a name that no private field can have. A credential may have any of these. */
const imported = "constructor anyBody security asciiJson hasFile jsonAs jsonOrText trusted withoutNull".split(" ");

/** A scope for the variables of one method. */
export function localNames(): Names {
  return new Names([...reserved, ...imported]);
}

export function variableName(text: string): string {
  const name = camelCase(text, "value");
  return reserved.has(name) ? `${name}Value` : name;
}
