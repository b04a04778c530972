import assert from "node:assert/strict";
import { endpoint, events, jsonLines, namedEvents, RestClient } from "restface";
import * as z from "zod";

const client = new RestClient({ baseUrl: process.argv[2] });
const Todo = z.object({ id: z.number() });

assert.equal((await client.request("todos", 1).receive().asJson(200).fetchValue()).id, 1);

for (const use of [
  () => client.request().receive(Todo).asJson(200),
  () => client.request().receiveHeaders(Todo, 200),
  () => client.request().postJson({ id: 1 }, Todo).fetch(),
  () => events(Todo),
  () => namedEvents({ added: Todo }),
  () => endpoint(client, "POST todos", (request) => request, { input: Todo }),
  async () => {
    for await (const _ of await client.request("todos", "feed").receiveWith(jsonLines(Todo), 200).fetchValue());
  },
]) {
  await assert.rejects(async () => use(), { code: "usage", message: /npm install zod@4/ }, `${use}`);
}
