import { refuse } from "../errors/rest-error.js";

/** A code (`200`), a class (`"4xx"`), an inclusive range (`"400-403"`), or `"default"` for all the rest. */
export type StatusPattern = number | `${1 | 2 | 3 | 4 | 5}xx` | `${number}-${number}` | "default";

/** A pattern with the codes it covers, both ends included. */
export interface StatusRange {
  readonly pattern: StatusPattern;
  readonly low: number;
  readonly high: number;
}

export function isSuccess(status: number): boolean {
  return status >= 200 && status < 300;
}

export function parseStatusPattern(pattern: StatusPattern): StatusRange {
  if (pattern === "default") return { pattern, low: 0, high: 999 };
  const [low, high] = boundsOf(pattern);
  if (!(Number.isInteger(low) && low >= 100 && low <= high && high < 600)) {
    refuse(`${JSON.stringify(pattern)} is not a status: use 200, "4xx", "400-403" or "default"`);
  }
  // An outcome's `ok` is known from its pattern alone.
  if (low < 300 && high >= 200 && !(isSuccess(low) && isSuccess(high))) {
    refuse(`the range ${pattern} mixes 2xx with other codes`);
  }
  return { pattern, low, high };
}

function boundsOf(pattern: StatusPattern): [low: number, high: number] {
  if (typeof pattern === "number") return [pattern, pattern];
  const [, digit] = /^(\d)xx$/.exec(pattern) ?? [];
  if (digit) return [Number(digit) * 100, Number(digit) * 100 + 99];
  const [, low, high] = /^(\d{3})-(\d{3})$/.exec(pattern) ?? [];
  return [Number(low), Number(high)];
}

/** Adds a range to a list that is ordered narrowest first, so that the first to cover a code wins. */
export function insertRange<Range extends StatusRange>(ranges: readonly Range[], added: Range): Range[] {
  let index = 0;
  for (const { pattern, low, high } of ranges) {
    const isInside = low >= added.low && high <= added.high;
    const isAround = low <= added.low && high >= added.high;
    if (isInside && isAround) refuse(`the status ${added.pattern} is declared twice`);
    if (!isInside && !isAround && low <= added.high && high >= added.low) {
      refuse(`the ranges ${pattern} and ${added.pattern} partly overlap`);
    }
    if (high - low <= added.high - added.low) index++;
  }
  return index < ranges.length ? [...ranges.slice(0, index), added, ...ranges.slice(index)] : [...ranges, added];
}

export function selectRange<Range extends StatusRange>(ranges: readonly Range[], status: number): Range | undefined {
  return ranges.find(({ low, high }) => low <= status && status <= high);
}
