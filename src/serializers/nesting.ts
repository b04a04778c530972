import { RestError } from "../errors/rest-error.js";

/** How deep XML, YAML and BSON may nest. Reading and writing them recurses, so some bound is needed. */
export const maxDepth = 256;

export function tooDeep(): RestError {
  return new RestError("limit", `it is nested deeper than ${maxDepth} levels`);
}
