import { RestError } from "../../errors/rest-error.js";
import { isObject } from "../../platform/kinds.js";
import { plainData } from "../plain-data.js";

// The native parser and writer do all the work. A big integer passes through them as a string behind a marker,
// which is random so that no document holds it.
let marker: string | undefined;

/** 2^53 has 16 digits, so every shorter integer is safe. */
const minDigits = 16;
/** Converting digits takes more than linear time. */
const maxDigits = 4096;
/** Beside one of these, digits are part of a fraction, an exponent or an id in quotes. */
const notBesideInteger = '.eE+"';

function getMarker(): string {
  marker ??= `~${Math.random().toString(36).slice(2)}~`;
  return marker;
}

export function stringifyWithBigInts(value: unknown): string | undefined {
  let hasBigInts = false;
  function convert(item: unknown): unknown {
    if (typeof item !== "bigint") return undefined;
    // A program may have given BigInt a toJSON. A string is its choice, but a number would lose digits.
    const chosen: unknown = Reflect.get(BigInt.prototype, "toJSON")?.call(item);
    if (chosen !== undefined && typeof chosen !== "number" && typeof chosen !== "bigint") return chosen;
    hasBigInts = true;
    return getMarker() + item;
  }
  const text = JSON.stringify(plainData(value, { name: "JSON", convert }));
  return hasBigInts ? text.replace(new RegExp(`"${getMarker()}(-?\\d+)"`, "g"), "$1") : text;
}

/** `check` may reject the marked text, where one is needed, before it is parsed. */
export function parseWithBigInts(text: string, check?: (marked: string) => void): unknown {
  const marked = markBigInts(text);
  if (!marked) return JSON.parse(text);
  check?.(marked);
  return parseMarked(marked, text);
}

function parseMarked(marked: string, text: string): unknown {
  let root: unknown[];
  try {
    root = [JSON.parse(marked)];
  } catch {
    // Fails too, with positions that are true of the body.
    return JSON.parse(text);
  }
  // No recursion, and no reviver, which is recursive and several times slower.
  const prefix = getMarker();
  const pending: unknown[] = [root];
  function restore(parent: Record<PropertyKey, unknown>, key: string | number): void {
    const value = parent[key];
    if (isObject(value)) pending.push(value);
    else if (typeof value === "string" && value.startsWith(prefix)) parent[key] = BigInt(value.slice(prefix.length));
  }
  for (let parent = pending.pop(); isObject(parent); parent = pending.pop()) {
    if (Array.isArray(parent)) for (let index = 0; index < parent.length; index++) restore(parent, index);
    else for (const key of Object.keys(parent)) restore(parent, key);
  }
  return root[0];
}

/** The text with each unsafe integer quoted and marked, if it has any. */
function markBigInts(text: string): string | undefined {
  let isInString: ((index: number) => boolean) | undefined;
  const pieces: string[] = [];
  let marked = "";
  let copied = 0;
  // A run of 16 digits covers one of every 16 positions, so the others need no look.
  for (let end = minDigits - 1; end < text.length; end += minDigits) {
    if (!isDigit(text, end)) continue;
    let start = end;
    while (start > 0 && isDigit(text, start - 1)) start--;
    while (end < text.length && isDigit(text, end)) end++;
    const digits = end - start;
    if (digits < minDigits || text[start] === "0") continue;
    if (text[start - 1] === "-") start--;
    if (notBesideInteger.includes(text[start - 1] ?? " ") || notBesideInteger.includes(text[end] ?? " ")) continue;
    isInString ??= stringFinder(text);
    const literal = text.slice(start, end);
    if (isInString(start) || (digits === minDigits && Number.isSafeInteger(Number(literal)))) continue;
    if (digits > maxDigits) throw new RestError("limit", `an integer has more than ${maxDigits} digits`);
    // Quoting must not mend a number that stands where a key belongs.
    if (nextMark(text, end) === ":") return undefined;
    pieces.push(text.slice(copied, start), '"', getMarker(), literal, '"');
    // Joined now and then, so that the pieces die young, where collecting them is cheap.
    if (pieces.length > 4000) marked += pieces.splice(0).join("");
    copied = end;
  }
  return copied ? marked + pieces.join("") + text.slice(copied) : undefined;
}

function isDigit(text: string, index: number): boolean {
  const code = text.charCodeAt(index);
  return code >= 0x30 && code <= 0x39;
}

/** The first character from `index` on that is not white space. */
function nextMark(text: string, index: number): string {
  let at = index;
  while (text.charCodeAt(at) <= 0x20) at++;
  return text.charAt(at);
}

/** Tells whether a position is inside a string. Positions must be asked for in order. */
function stringFinder(text: string): (index: number) => boolean {
  let quote = text.indexOf('"');
  let isInside = false;
  return (index) => {
    for (; quote >= 0 && quote < index; quote = text.indexOf('"', quote + 1)) {
      let backslashes = 0;
      while (text[quote - backslashes - 1] === "\\") backslashes++;
      if (backslashes % 2 === 0) isInside = !isInside;
    }
    return isInside;
  };
}
