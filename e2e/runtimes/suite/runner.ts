// No test runner works in all of the runtimes, so the suite brings its own.
import type { Result, Runtime, Setup } from "./protocol.js";

declare const SETUP: Setup;

export const setup: Setup = SETUP;
export const browsers: Runtime[] = ["chromium", "firefox"];
export const outsideBrowsers: Runtime[] = allBut(...browsers);

const deadline = 10_000;
const tests: [name: string, body: () => Promise<void>][] = [];

export function test(name: string, body: () => Promise<void>): void {
  tests.push([name, body]);
}

/** A test of something in which the runtimes differ. docs/runtimes.md lists the differences. */
export function testOn(runtimes: readonly Runtime[], name: string, body: () => Promise<void>): void {
  if (runtimes.includes(setup.runtime)) test(name, body);
}

export function allBut(...excluded: Runtime[]): Runtime[] {
  const all: Runtime[] = [...browsers, "bun", "deno", "workerd", "node"];
  return all.filter((runtime) => !excluded.includes(runtime));
}

export async function runSuite(): Promise<Result[]> {
  const results: Result[] = [];
  for (const [name, body] of tests) {
    let timer: ReturnType<typeof setTimeout> | undefined;
    try {
      await new Promise((resolve, reject) => {
        timer = setTimeout(() => reject(new Error(`it did not end within ${deadline} ms`)), deadline);
        body().then(resolve, reject);
      });
      results.push({ name });
    } catch (error) {
      results.push({ name, failure: String(error) });
    }
    clearTimeout(timer);
  }
  return results;
}
