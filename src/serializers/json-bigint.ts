import { RestError } from "../errors/rest-error.js";

// The native parser and writer do all the work. A big integer passes through them as a string behind a marker,
// which is random so that no document holds it.
let marker: string;

/** 2^53 has 16 digits, so every shorter integer is safe. */
const minDigits = 16;
/** Converting digits takes more than linear time. */
const maxDigits = 4096;

function getMarker(): string {
  marker ??= `~${Math.random().toString(36).slice(2)}~`;
  return marker;
}

export function stringifyWithBigInts(value: unknown): string | undefined {
  try {
    return JSON.stringify(value);
  } catch {
    const text = JSON.stringify(value, (_, item) => (typeof item === "bigint" ? getMarker() + item : item));
    return text.replace(new RegExp(`"${getMarker()}(-?\\d+)"`, "g"), "$1");
  }
}

export function parseWithBigInts(text: string): unknown {
  const marked = markBigInts(text);
  if (!marked) return JSON.parse(text);
  let root: unknown[];
  try {
    root = [JSON.parse(marked)];
  } catch {
    // Fails too, with positions that are true of the body.
    return JSON.parse(text);
  }
  // No recursion, and no reviver, which is recursive and several times slower.
  const pending: object[] = [root];
  const restore = (parent: Record<string | number, unknown>, key: string | number): void => {
    const value = parent[key];
    if (typeof value === "object" && value) pending.push(value);
    else if (typeof value === "string" && value.startsWith(marker)) parent[key] = BigInt(value.slice(marker.length));
  };
  for (let parent = pending.pop() as never; parent; parent = pending.pop() as never) {
    if (Array.isArray(parent)) for (let index = 0; index < (parent as []).length; index++) restore(parent, index);
    else for (const key of Object.keys(parent)) restore(parent, key);
  }
  return root[0];
}

/** The text with each unsafe integer quoted and marked, or `""` if it has none. */
function markBigInts(text: string): string {
  const isDigit = (index: number): boolean => (text.charCodeAt(index) ^ 48) < 10;
  const pieces: string[] = [];
  let marked = "";
  let copied = 0;
  let quote: number | undefined;
  let inString = false;
  // A run of 16 digits covers one of every 16 positions, so the others need no look.
  for (let end = minDigits - 1; end < text.length; end += minDigits) {
    if (!isDigit(end)) continue;
    let start = end;
    while (start > 0 && isDigit(start - 1)) start--;
    while (end < text.length && isDigit(end)) end++;
    const digits = end - start;
    if (digits < minDigits || text[start] === "0") continue;
    if (text[start - 1] === "-") start--;
    // Fractions, exponents and ids in quotes end here, without a search for strings.
    if (/[.eE+"]/.test(text.charAt(start - 1) + text.charAt(end))) continue;
    for (quote ??= text.indexOf('"'); quote >= 0 && quote < start; quote = text.indexOf('"', quote + 1)) {
      let before = quote - 1;
      while (text[before] === "\\") before--;
      if ((quote - before) % 2) inString = !inString;
    }
    const literal = text.slice(start, end);
    if (inString || (digits === minDigits && Number.isSafeInteger(Number(literal)))) continue;
    if (digits > maxDigits) throw new RestError("limit", `an integer has more than ${maxDigits} digits`);
    // Quoting must not mend a number that stands where a key belongs.
    let after = end;
    while (text.charCodeAt(after) <= 32) after++;
    if (text[after] === ":") return "";
    // Joined now and then, so that the pieces die young, where collecting them is cheap.
    if (pieces.push(text.slice(copied, start), '"', getMarker(), literal, '"') > 4000)
      marked += pieces.splice(0).join("");
    copied = end;
  }
  return copied ? marked + pieces.join("") + text.slice(copied) : "";
}
