import { TodoClient } from "todo-sdk";
import { expect, onTestFinished, test, vi } from "vitest";
import { checks, origin } from "./checks.mjs";

for (const [name, body] of checks) test(name, body, 60_000);

test("a call ends under fake timers", { timeout: 60_000 }, async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  expect((await new TodoClient({ baseUrl: origin }).todos().get("compressed").fetchValue()).id).toBe(1);
});
