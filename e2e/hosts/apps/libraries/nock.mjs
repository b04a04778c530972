import assert from "node:assert/strict";
import nock from "nock";
import { TodoClient } from "todo-sdk";

const baseUrl = process.argv[2];
const todos = new TodoClient({ baseUrl }).todos();

nock.disableNetConnect();
nock(baseUrl).get("/todos/1").reply(200, { id: 1, title: "from nock" });
nock(baseUrl).post("/todos", { title: "é" }).reply(201, { id: 7, title: "é" });

assert.equal((await todos.get(1).fetchValue()).title, "from nock");
assert.equal((await todos.add("é").fetchValue()).id, 7);
await assert.rejects(todos.get(2).fetch(), { code: "network" });
