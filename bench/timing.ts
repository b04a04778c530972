export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] as number;
}

/** The median of the rounds' own ratios. Two medians could each be from a spell in which the machine had another speed. */
export function medianRatio(rates: readonly number[], others: readonly number[]): number {
  return median(rates.map((rate, round) => rate / (others[round] as number)));
}

/** The median milliseconds of each job. They take turns after one to warm up, and none pays for another's garbage. */
export async function timeInTurns(jobs: readonly (() => unknown)[], rounds: number): Promise<number[]> {
  const timed = jobs.map((job) => ({ job, times: [] as number[] }));
  for (const job of jobs) await job();
  for (let round = 0; round < rounds; round++) {
    for (const { job, times } of round % 2 ? timed.toReversed() : timed) {
      globalThis.gc?.();
      const start = performance.now();
      await job();
      times.push(performance.now() - start);
    }
  }
  return timed.map(({ times }) => median(times));
}
