import { RestError } from "../../errors/rest-error.js";
import { isObject } from "../../platform/kinds.js";
import { plainData } from "../plain-data.js";

// The native parser and writer do all the work. A big integer passes through them as a placeholder.

/** 2^53 has 16 digits, so every shorter integer is safe. */
const minDigits = 16;
/** Converting digits takes more than linear time. */
const maxDigits = 4096;

/** Starts the string that stands for a bigint while it is written. It is random, so that no value holds it. */
let marker: string | undefined;

export function stringifyWithBigInts(value: unknown): string | undefined {
  let hasBigInts = false;
  function convert(item: unknown): unknown {
    if (typeof item !== "bigint") return undefined;
    // A program may have given BigInt a toJSON. A string is its choice, but a number would lose digits.
    const chosen: unknown = Reflect.get(BigInt.prototype, "toJSON")?.call(item);
    if (chosen !== undefined && typeof chosen !== "number" && typeof chosen !== "bigint") return chosen;
    hasBigInts = true;
    marker ??= `~${Math.random().toString(36).slice(2)}~`;
    return marker + item;
  }
  const text = JSON.stringify(plainData(value, { name: "JSON", convert }));
  return hasBigInts ? text.replace(new RegExp(`"${marker}(-?\\d+)"`, "g"), "$1") : text;
}

/** `checkMemory` is told how many big integers there are, if any, and may reject the text before it is parsed. */
export function parseWithBigInts(text: string, checkMemory?: (count: number) => void): unknown {
  const bounds = findBigInts(text);
  if (!bounds) return JSON.parse(text);
  checkMemory?.(bounds.length / 2);
  // The placeholders are a run of negative numbers, as the parser reads small integers faster than anything else.
  // Should the text hold one of them itself, a run from a far wider range is tried.
  for (let range = 2 ** 28; ; range = 2 ** 50) {
    const first = -range - Math.floor(Math.random() * range);
    let root: unknown[];
    try {
      root = [JSON.parse(withPlaceholders(text, bounds, first))];
    } catch {
      // Fails too, with positions that are true of the body.
      return JSON.parse(text);
    }
    if (restoreBigInts(root, text, bounds, first)) return root[0];
  }
}

/** Where each unsafe integer starts and ends, in one flat list, if there are any. */
function findBigInts(text: string): number[] | undefined {
  let isInString: ((index: number) => boolean) | undefined;
  let bounds: number[] | undefined;
  // A run of 16 digits covers one of every 16 positions, so the others need no look.
  for (let end = minDigits - 1; end < text.length; end += minDigits) {
    if (!isDigit(text, end)) continue;
    let start = end;
    while (start > 0 && isDigit(text, start - 1)) start--;
    while (end < text.length && isDigit(text, end)) end++;
    const digits = end - start;
    if (digits < minDigits || text[start] === "0") continue;
    if (text[start - 1] === "-") start--;
    if (belongsToOther(text[start - 1]) || belongsToOther(text[end])) continue;
    if (digits === minDigits && Number.isSafeInteger(Number(text.slice(start, end)))) continue;
    isInString ??= stringFinder(text);
    if (!followsKey(text, start) && isInString(start)) continue;
    if (digits > maxDigits) throw new RestError("limit", `an integer has more than ${maxDigits} digits`);
    bounds ??= [];
    bounds.push(start, end);
  }
  return bounds;
}

function isDigit(text: string, index: number): boolean {
  const code = text.charCodeAt(index);
  return code >= 0x30 && code <= 0x39;
}

/** Beside one of these, digits are part of a fraction, an exponent or an id in quotes. */
function belongsToOther(neighbour: string | undefined): boolean {
  return neighbour === "." || neighbour === "e" || neighbour === "E" || neighbour === "+" || neighbour === '"';
}

/** Spares most ids a count of all quotes before them: a quote after a letter, as in `"id": 1`, closes a string. */
function followsKey(text: string, start: number): boolean {
  const colon = text[start - 1] === " " ? start - 2 : start - 1;
  const last = text.charCodeAt(colon - 2) | 0x20;
  return text[colon] === ":" && text[colon - 1] === '"' && last >= 0x61 && last <= 0x7a;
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

/** The text with `first` in place of its first big integer, `first - 1` in place of the next, and so on. */
function withPlaceholders(text: string, bounds: readonly number[], first: number): string {
  let replaced = "";
  let copied = 0;
  for (let index = 0; index < bounds.length; index += 2) {
    replaced += text.slice(copied, bounds[index]) + (first - index / 2);
    copied = bounds[index + 1] ?? text.length;
  }
  return replaced + text.slice(copied);
}

/** Replaces the placeholders in `root`. False if one stands there twice, and so is a number of the text too. */
function restoreBigInts(root: unknown[], text: string, bounds: readonly number[], first: number): boolean {
  const count = bounds.length / 2;
  const isRestored = new Uint8Array(count);
  let isClean = true;
  // No recursion, and no reviver, which is recursive and several times slower.
  const pending: unknown[] = [root];

  function visit(parent: Record<PropertyKey, unknown>, key: string | number, value: unknown): void {
    if (isObject(value)) pending.push(value);
    if (typeof value !== "number" || value > first) return;
    const index = first - value;
    if (index >= count || !Number.isInteger(index)) return;
    if (isRestored[index]) isClean = false;
    isRestored[index] = 1;
    parent[key] = BigInt(text.slice(bounds[2 * index], bounds[2 * index + 1]));
  }

  for (let parent = pending.pop(); isObject(parent) && isClean; parent = pending.pop()) {
    if (Array.isArray(parent)) {
      for (let index = 0; index < parent.length; index++) visit(parent, index, parent[index]);
    } else {
      // biome-ignore lint/suspicious/noPrototypeBuiltins: in this loop it costs nothing, unlike Object.hasOwn
      for (const key in parent) if (Object.prototype.hasOwnProperty.call(parent, key)) visit(parent, key, parent[key]);
    }
  }
  return isClean;
}
