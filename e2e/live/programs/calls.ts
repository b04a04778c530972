import assert from "node:assert/strict";

/** Runs one call with its assertions, and prints a line of JSON. The next call runs even if it fails. */
export async function call(name: string, run: () => Promise<void>): Promise<void> {
  try {
    await run();
    console.log(JSON.stringify({ name }));
  } catch (error) {
    console.log(JSON.stringify({ name, failure: String(error) }));
  }
}

/** The expected value must fit the type of the actual one, so a type that contradicts the server does not compile. */
export function equal<Value>(actual: Value, expected: NoInfer<Value>): void {
  assert.deepEqual(actual, expected);
}

/** A field of a body that the document does not describe. */
export function fieldOf(body: unknown, name: string): unknown {
  return Object(body)[name];
}

export function setting(name: string): string {
  return process.env[name] ?? assert.fail(`${name} is not set`);
}
