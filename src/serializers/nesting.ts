import { RestError } from "../errors/rest-error.js";

/** How deep XML, YAML and BSON may nest. Their libraries recurse, so some bound is needed; this one is the same everywhere. */
export const maxDepth = 256;

export function tooDeep(): RestError {
  return new RestError("limit", `it is nested deeper than ${maxDepth} levels`);
}

/** Runs a recursive parser, and reports its stack overflow as the limit that it is. */
export function withinStack<Result>(parse: () => Result): Result {
  try {
    return parse();
  } catch (error) {
    throw /call stack|recursion/.test(Object(error).message) ? tooDeep() : error;
  }
}
