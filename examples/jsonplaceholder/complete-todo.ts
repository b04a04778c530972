import type { JsonPlaceholderClient } from "./index.js";

/** A program's own code on top of the SDK. `complete-todo.test.ts` tests it without a server. */
export async function completeTodo(client: JsonPlaceholderClient, id: number): Promise<string> {
  const found = await client.todos(id).get().tryFetch();
  if (found.status === 404) return "There is no such todo.";
  if (!found.ok) return "Try again later.";
  if (found.value.completed) return "It was done already.";
  const { title } = await client.todos(id).patch({ completed: true }).fetchValue();
  return `Done: ${title}`;
}
