import { checkOptions, positive } from "../../errors/option-checks.js";
import { refuse } from "../../errors/rest-error.js";
import { isError } from "../../errors/thrown.js";
import type { Serializer } from "../../http/serializer.js";
import { checkTextMemory, type MemoryOptions } from "../limits.js";
import { unicodeText } from "../unicode-text.js";
import { parseWithBigInts, stringifyWithBigInts } from "./json-bigint.js";
import { costsWithBigInts, jsonCosts } from "./json-memory.js";

/** Settings of {@link json}. */
interface JsonOptions extends MemoryOptions {
  /** False reads an integer past 2^53 as the nearest `number`, as `JSON.parse` does. The default is `bigint`. */
  readonly bigint?: boolean | undefined;
}

/** JSON. An integer that is not safe as a `number` is read as `bigint`, and written back digit for digit. */
export function json(options: JsonOptions = {}): Serializer {
  const { bigint = true, maxMemoryBytes } = options;
  checkOptions("json()", { maxMemoryBytes }, { maxMemoryBytes: positive });

  function parse(text: string): unknown {
    checkTextMemory(text, jsonCosts, maxMemoryBytes);
    if (!bigint) return JSON.parse(text);
    return parseWithBigInts(text, (count) => checkTextMemory(text, costsWithBigInts(text, count), maxMemoryBytes));
  }

  return {
    name: "JSON",
    mediaTypes: ["application/json"],
    serialize: (value) => stringifyWithBigInts(value) ?? refuse(`${typeof value} is not a JSON value`),
    deserialize(body) {
      try {
        return parse(unicodeText(body));
      } catch (error) {
        // V8 quotes a few characters of the body, which may be too little of a credential to be masked.
        throw isSyntaxError(error) ? new SyntaxError(error.message.replace(/, \.*".*/s, "")) : error;
      }
    },
  };
}

function isSyntaxError(error: unknown): error is SyntaxError {
  return isError(error) && error.name === "SyntaxError";
}
