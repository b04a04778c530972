export type Timer = ReturnType<typeof setTimeout> | undefined;

/** Like `setTimeout`, which would fire at once for `Infinity` or anything past 24 days. */
export function startTimer(milliseconds: number, callback: () => void): Timer {
  return milliseconds < 2 ** 31 ? setTimeout(callback, milliseconds) : undefined;
}
