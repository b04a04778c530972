import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { afterAll, expect, test } from "vitest";
import { JsonPlaceholderClient } from "../../examples/jsonplaceholder/index.js";
import { startLocalServer } from "../../examples/jsonplaceholder/local-server.js";
import { failure } from "../support/server.js";

const { baseUrl, close } = await startLocalServer();
const client = new JsonPlaceholderClient({ baseUrl });
afterAll(close);

test.each([
  ["todos", 200],
  ["posts", 100],
  ["comments", 500],
  ["albums", 100],
  ["photos", 5000],
  ["users", 10],
])("%s can be listed, created, replaced, patched and deleted, and unknown fields survive", async (name, count) => {
  const items = await client[name]().get().fetchValue();
  expect(items).toHaveLength(count);
  const { id, ...draft } = items[0];
  const created = await client[name]()
    .post({ ...draft, unknown: 1 })
    .fetchValue();
  const member = client[name](created.id);
  await member.put({ ...(await member.get().fetchValue()), put: 2 }).fetchValue();
  expect(await member.patch({ patched: 3 }).fetchValue()).toEqual({
    ...draft,
    id: count + 1,
    unknown: 1,
    put: 2,
    patched: 3,
  });
  expect((await member.delete().fetchResource()).status).toBe(200);
  expect((await member.get().fetchResource()).status).toBe(404);
});

test("interfaces nest and filter", async () => {
  expect(await client.users(1).todos().get({ completed: true }).fetchValue()).toHaveLength(11);
  expect((await client.posts(2).comments().get().fetchValue()).map(({ postId }) => postId)).toEqual([2, 2, 2, 2, 2]);
  expect(
    await client
      .albums()
      .get({ userId: [1, 2] })
      .fetchValue(),
  ).toHaveLength(20);
});

test("todos(undefined) never means all todos", () => failure(() => client.todos(undefined).delete(), "usage"));

test("all 5,000 photos can be paged through", async () => {
  const photos = await client.photos().all({}, 250).toArray();
  expect(photos.map(({ id }) => id)).toEqual(Array.from({ length: 5000 }, (_, index) => index + 1));
});

test.each([
  ["its own server", []],
  ["a given one", [baseUrl]],
])("the tour runs against %s and exits", async (_, given) => {
  const { stdout } = await promisify(execFile)(process.execPath, [
    "--import",
    "tsx",
    "examples/jsonplaceholder/tour.ts",
    ...given,
  ]);
  expect(stdout.trim().split("\n")).toEqual([
    "Listed 200 todos",
    "Todo 1: delectus aut autem",
    "Todo 9999: 404, no such todo",
    "Created todo 201: Write an SDK",
    "Replaced todo 201: done",
    "Deleted todo 201: gone",
    "Unexpected status: 404",
    "Schema refusal at: userId, title, completed",
  ]);
});
