import { retry } from "restface";
import { fakeApi } from "restface/testing";
import { expect, test } from "vitest";
import { completeTodo } from "./complete-todo.js";
import { JsonPlaceholderClient } from "./index.js";

const todo = { id: 1, userId: 1, title: "Water the plants", completed: false };

function setUp() {
  const api = fakeApi();
  const client = new JsonPlaceholderClient({ transport: api.transport, middleware: [retry({ delay: 0 })] });
  api.on(client.todos(1).get()).reply(200, todo);
  return { api, client };
}

test("an open todo is patched", async () => {
  const { api, client } = setUp();
  api.on(client.todos(1).patch({ completed: true })).reply(200, { ...todo, completed: true });
  expect(await completeTodo(client, 1)).toBe("Done: Water the plants");
  api.assertAllUsed();
});

test("a finished todo is left alone", async () => {
  const { api, client } = setUp();
  // The route added last wins, so a test can override the shared set-up.
  api.on(client.todos(1).get()).reply(200, { ...todo, completed: true });
  expect(await completeTodo(client, 1)).toBe("It was done already.");
  api.assertNotCalled("PATCH", "/todos/:id");
});

test("a server that stays down is tried three times", async () => {
  const { api, client } = setUp();
  api.on("GET", "/todos/:id").timeout().reply(503);
  expect(await completeTodo(client, 1)).toBe("Try again later.");
  api.assertCalled("GET", "/todos/1", { times: 3 });
});
