const { TodoClient } = require("todo-sdk");
const { origin } = require("./checks.cjs");

afterEach(() => jest.useRealTimers());

test("under fake timers a call ends, and a timeout follows their clock", async () => {
  jest.useFakeTimers();
  const todos = new TodoClient({ baseUrl: origin, timeout: 600_000 }).todos();
  expect(await todos.add("é").fetchValue()).toStrictEqual({ id: 3, title: "é" });
  const stalled = todos.get("stalled").tryFetch();
  await jest.advanceTimersByTimeAsync(600_000);
  expect((await stalled).value.code).toBe("timeout");
}, 60_000);
