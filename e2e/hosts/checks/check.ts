// The checks run inside each host, so they use no global that one of them lacks: no fetch, TextEncoder or stream.
import type { RestClientConfig } from "restface";
import { TodoClient } from "todo-sdk";

declare const ORIGIN: string;

export interface Result {
  readonly name: string;
  /** It starts with the error's code, if there is one. */
  readonly failure?: string;
}

export const origin: string = ORIGIN;
export const checks: [name: string, body: () => Promise<void>][] = [];

export function check(name: string, body: () => Promise<void>): void {
  checks.push([name, body]);
}

/** For the hosts that are not test runners. */
export async function runChecks(): Promise<Result[]> {
  const results: Result[] = [];
  for (const [name, body] of checks) {
    try {
      await body();
      results.push({ name });
    } catch (error) {
      results.push({ name, failure: `${error.code ?? "failed"}: ${error}\n${error.cause?.stack ?? error.stack}` });
    }
  }
  return results;
}

export const client = (config?: Partial<RestClientConfig>) => new TodoClient({ baseUrl: origin }, config);
export const todo = (id: number) => ({ id, title: `Tâche ${id} 🌱` });

/** The server counts the calls of each URL, and one app may run the checks twice. */
export const unique = () => ({ run: Math.random() });

export async function itemsOf<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}

/** For the hosts that are pages. The test gives the URL at which it listens. */
export async function reportChecks(): Promise<void> {
  const report = new URLSearchParams(location.search).get("report");
  await fetch(report, { method: "POST", body: JSON.stringify(await runChecks()) });
}
