import { getHeapStatistics } from "node:v8";
import { RestError } from "../../../errors/rest-error.js";
import { isObject } from "../../../platform/kinds.js";

/** The size of a document, with the files that it refers to. */
export const maxDocumentBytes = 128 * 2 ** 20;

/** How deep a file may nest, and how long a chain of `$ref`, `allOf`, `oneOf` and `anyOf` may be. */
export const maxNesting = 256;

/** The values in one file, where a YAML alias counts as all that it stands for. */
const maxValues = 10_000_000;

export function tooLarge(name: string): RestError {
  return new RestError("limit", `${name}: the document is larger than the limit of ${maxDocumentBytes / 2 ** 20} MiB`);
}

export function tooLargeForHeap(name: string, remedy = ""): RestError {
  return new RestError("limit", `${name}: it could exhaust the heap: ${remedy}raise Node's --max-old-space-size`);
}

/** How many things of a size fit into the heap, which ends the process if it runs out. */
export function roomFor(bytesOfEach: number): number {
  // The limit counts the young generation, where nothing stays.
  return (getHeapStatistics().heap_size_limit * 0.6) / bytesOfEach;
}

export function tooDeep(place: string): RestError {
  return new RestError("limit", `${place}: it is nested deeper than the limit of ${maxNesting} levels`);
}

/** Rejects a parsed file that is past a limit. An object that holds itself is endlessly deep. */
export function checkExtent(root: unknown, name: string): void {
  let values = 0;
  const keys: string[] = [];
  function visit(value: unknown): void {
    if (++values > maxValues) {
      throw new RestError("limit", `${name}: it has, or expands to, more than the limit of ${maxValues} values`);
    }
    if (!isObject(value)) return;
    if (keys.length >= maxNesting) throw tooDeep(`${name}#/${keys.slice(0, 8).map(pointerStep).join("/")}`);
    for (const key of Object.keys(value)) {
      keys.push(key);
      visit(value[key]);
      keys.pop();
    }
  }
  visit(root);
}

/** A key as a JSON pointer writes it (RFC 6901). */
export function pointerStep(key: string): string {
  return key.replaceAll("~", "~0").replaceAll("/", "~1");
}
