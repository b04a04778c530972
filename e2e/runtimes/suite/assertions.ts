import { isRestError, type RestError } from "restface";

/** Compares plain data in depth, whatever the order of its keys. */
export function equal(actual: unknown, expected: unknown): void {
  const [got, wanted] = [show(actual), show(expected)];
  if (got !== wanted) throw new Error(`expected ${wanted.slice(0, 300)}\n but got ${got.slice(0, 300)}`);
}

export function includes(text: string | undefined, part: string): void {
  if (!text?.includes(part)) throw new Error(`expected ${show(text)} to include ${show(part)}`);
}

/** The `RestError` that a promise rejects with. It must have this code. */
export async function failure(work: Promise<unknown>, code: RestError["code"]): Promise<RestError> {
  const error = await work.then(
    () => new Error(`expected a ${code} error, but there was none`),
    (thrown: unknown) => thrown,
  );
  if (!isRestError(error)) throw error;
  if (error.code !== code) throw new Error(`expected a ${code} error, but got ${error.code}: ${error.message}`);
  return error;
}

function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value !== "object" || !value) return String(value);
  if (Array.isArray(value)) return `[${value.map(show).join(", ")}]`;
  if (value instanceof Uint8Array) return `bytes(${value.join(" ")})`;
  if (value instanceof Date) return value.toISOString();
  const fields = Object.entries(value).map(([key, field]) => `${key}: ${show(field)}`);
  return `{ ${fields.sort().join(", ")} }`;
}
