import { RestError } from "../errors/rest-error.js";
import { nodeModule } from "../platform/runtime.js";

/** The setting that every built-in format has. */
export interface MemoryOptions {
  /**
   * The most memory that reading one body may take, estimated before it is parsed. A body over it is a `limit` error.
   * The default is half of the heap's limit, or 2 GiB where the runtime does not tell it. `Infinity` turns it off.
   */
  readonly maxMemoryBytes?: number | undefined;
}

/** What a format's parser allocates, in bytes: for any character, and on top of that for each of these marks. */
export interface MemoryCosts {
  readonly character: number;
  readonly marks: Readonly<Record<string, number>>;
  /** A slower and lower estimate in place of that by marks, for a text that would be rejected. It may stop at `limit`. */
  readonly refine?: (text: string, limit: number) => number;
}

/** No parser takes this much for a character, so most bodies need no estimate. */
const maxCharacterCost = 1024;
/** Any heap has room for this. */
const smallestDefault = 32 * 2 ** 20;

/**
 * Rejects a text that could exhaust the heap, which would end the process. Marks are only counted, so one inside a
 * string counts too.
 */
export function checkTextMemory(text: string, costs: MemoryCosts, maxMemoryBytes: number | undefined): void {
  if (text.length * maxCharacterCost <= (maxMemoryBytes ?? smallestDefault)) return;
  const limit = maxMemoryBytes ?? defaultLimit();
  // One character past Latin-1 doubles the size of the whole string.
  const textBytes = text.length * costs.character * (/[^\0-\xff]/.test(text) ? 2 : 1);
  if (textBytes + text.length * Math.max(...Object.values(costs.marks)) <= limit) return;
  let bytes = textBytes;
  for (const [mark, cost] of Object.entries(costs.marks)) {
    for (let at = text.indexOf(mark); at >= 0 && bytes <= limit; at = text.indexOf(mark, at + 1)) bytes += cost;
  }
  if (bytes > limit && costs.refine) bytes = textBytes + costs.refine(text, limit - textBytes);
  checkMemory(bytes, limit);
}

export function checkMemory(bytes: number, limit: number): void {
  if (bytes > limit) throw new RestError("limit", `reading it could take more memory than maxMemoryBytes (${limit})`);
}

let halfOfHeap: number | undefined;

/** The other half is for the program, and for a schema's copy of the value. */
export function defaultLimit(): number {
  halfOfHeap ??= Math.floor((heapLimit() || 2 ** 32) / 2);
  return halfOfHeap;
}

function heapLimit(): number | undefined {
  try {
    return nodeModule("v8")?.getHeapStatistics().heap_size_limit;
  } catch {
    // Some runtimes have the module only as a stub that throws.
    return undefined;
  }
}

/** How deep XML, YAML and BSON may nest. Reading and writing them recurses, so some bound is needed. */
export const maxDepth = 256;

export function tooDeep(): RestError {
  return new RestError("limit", `it is nested deeper than ${maxDepth} levels`);
}
