// `npm start` runs this against a local server, and `npm start -- <base URL>` against that one.
import { match } from "restface";
import { JsonPlaceholderClient, Todo } from "./index.js";
import { startLocalServer } from "./local-server.js";

async function tour(client: JsonPlaceholderClient): Promise<void> {
  const todos = await client.todos().get().fetchValue();
  console.log(`Listed ${todos.length} todos`);

  for (const id of [1, 9999]) {
    const [res, resource] = await client.todos(id).get().fetch();
    const line = resource.match({
      200: (todo) => todo.title,
      404: () => "404, no such todo",
      unexpected: (body) => `HTTP ${res.status}: ${body}`,
    });
    console.log(`Todo ${id}: ${line}`);
  }

  const created = await client.todos().post({ userId: 1, title: "Write an SDK", completed: false }).fetchValue();
  console.log(`Created todo ${created.id}: ${created.title}`);

  const replaced = await client
    .todos(created.id)
    .put({ ...created, completed: true })
    .fetchResource();
  const state = match(replaced)
    .with({ status: 200, value: { completed: true } }, () => "done")
    .with({ status: 200 }, () => "still open")
    .with({ status: 404 }, { status: "unexpected" }, ({ response }) => `not stored (HTTP ${response.status})`)
    .exhaustive();
  console.log(`Replaced todo ${created.id}: ${state}`);

  const deleted = await client.todos(created.id).delete().fetchResource();
  console.log(
    `Deleted todo ${created.id}: ${deleted.match({ 200: () => "gone" }, ({ response }) => `HTTP ${response.status}`)}`,
  );

  // This request declares only 200, so the server's 404 is unexpected.
  const undeclared = await client.request("nowhere").receive(Todo).asJson(200).fetchResource();
  console.log(
    undeclared.match({ 200: (todo) => todo.title, unexpected: (_, res) => `Unexpected status: ${res.status}` }),
  );

  // A user is not a todo, so it fails the schema.
  const invalid = await client.request("users", 1).receive(Todo).asJson(200).tryFetch();
  console.log(
    invalid.match({
      200: (todo) => todo.title,
      unexpected: (_, res) => `Unexpected status: ${res.status}`,
      failed: (error) =>
        error.code === "validation"
          ? `Schema refusal at: ${error.issues.map(({ path }) => path.join(".")).join(", ")}`
          : error.message,
    }),
  );
}

const [, , given] = process.argv;
const server = given ? undefined : await startLocalServer();
try {
  await tour(new JsonPlaceholderClient({ baseUrl: given ?? server?.baseUrl ?? "" }));
} finally {
  server?.close();
}
