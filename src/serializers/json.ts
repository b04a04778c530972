import { refuse } from "../errors/rest-error.js";
import type { Serializer } from "../http/serializer.js";
import { parseWithBigInts, stringifyWithBigInts } from "./json-bigint.js";

/** Settings of {@link json}. */
interface JsonOptions {
  /** False reads an integer past 2^53 as the nearest `number`, as `JSON.parse` does. The default is `bigint`. */
  readonly bigint?: boolean | undefined;
}

/** JSON. An integer that is not safe as a `number` is read as `bigint`, and written back digit for digit. */
export function json({ bigint = true }: JsonOptions = {}): Serializer {
  return {
    name: "JSON",
    mediaTypes: ["application/json"],
    serialize: (value) => stringifyWithBigInts(value) ?? refuse(`${typeof value} is not a JSON value`),
    deserialize(body) {
      try {
        return (bigint ? parseWithBigInts : JSON.parse)(body.text());
      } catch (error) {
        // V8 quotes a few characters of the body, which may be too little of a credential to be masked.
        throw error instanceof SyntaxError ? new SyntaxError(error.message.replace(/, \.*".*/s, "")) : error;
      }
    },
  };
}
