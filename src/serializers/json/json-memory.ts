import type { MemoryCosts } from "../limits.js";

/** At worst, each key is one that no other object has. */
export const jsonCosts: MemoryCosts = {
  character: 2,
  marks: { "[": 64, "{": 64, ":": 96, ",": 24 },
  refine: estimateByKeys,
};

/** A text with big integers is copied with placeholders, and each of them has a position and becomes a bigint. */
export function costsWithBigInts(text: string, count: number): MemoryCosts {
  return { ...jsonCosts, character: 3 + (count * 112) / text.length };
}

/** The keys of an object so far, in order. The engine keeps them once for all objects that have the same. */
interface HiddenClass {
  readonly size: number;
  readonly next: Map<string, HiddenClass>;
}

/** The engine shares only so many hidden classes, and keeps an object with many keys as a hash table. */
const maxHiddenClasses = 1000;
const maxKeys = 100;

/** Lists of like records take a third of the worst case, and marks inside strings take nothing. */
function estimateByKeys(text: string, limit: number): number {
  const empty: HiddenClass = { size: 0, next: new Map() };
  const outer: (HiddenClass | undefined)[] = [];
  let current: HiddenClass | undefined;
  let classCount = 0;
  let bytes = 0;
  for (let at = 0; at < text.length && bytes <= limit; at++) {
    const mark = text[at];
    if (mark === ",") bytes += 16;
    else if (mark === "[") bytes += 64;
    else if (mark === "}") current = outer.pop();
    else if (mark === "{") {
      outer.push(current);
      current = empty;
      bytes += 48;
    } else if (mark === '"') {
      const start = at + 1;
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === "\\") at++;
      let after = at + 1;
      while (text.charCodeAt(after) <= 0x20) after++;
      if (text[after] !== ":") bytes += 24;
      else if (!addKey(text.slice(start, at))) bytes += 128;
    }
  }
  return bytes;

  /** False if the key takes room of its own, as one that is an index always does. */
  function addKey(key: string): boolean {
    const parent = current;
    current = parent?.next.get(key);
    if (current) return true;
    if (parent && parent.size < maxKeys && !/^[\d\\]/.test(key) && classCount++ < maxHiddenClasses) {
      current = { size: parent.size + 1, next: new Map() };
      parent.next.set(key, current);
    }
    return false;
  }
}
