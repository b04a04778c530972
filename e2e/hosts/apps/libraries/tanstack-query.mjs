import assert from "node:assert/strict";
import { inspect } from "node:util";
import { hashKey, QueryClient } from "@tanstack/query-core";
import { apiKey } from "restface";
import { TodoClient } from "todo-sdk";

const middleware = [apiKey({ in: "query", name: "appid", value: "a-secret-key" })];
const headers = { authorization: "Bearer a-secret-token" };
const client = new TodoClient({ baseUrl: process.argv[2], headers, middleware });
const queries = new QueryClient({ defaultOptions: { queries: { staleTime: Infinity, gcTime: Infinity } } });

let calls = 0;
function load(request) {
  function queryFn({ signal }) {
    calls++;
    return request.fetchValue({ signal });
  }
  return queries.fetchQuery({ queryKey: [request], queryFn });
}

const ids = [];
for (const id of [1, 2, 1]) ids.push((await load(client.todos().get(id))).id);
assert.deepEqual([ids, calls], [[1, 2, 1], 2]);

await queries.invalidateQueries({ queryKey: [client.todos().get(2)] });
for (const id of [1, 2]) await load(client.todos().get(id));
assert.equal(calls, 3);

const file = new File(["a"], "a.txt");
const requests = () => [
  client.echo(),
  client.echo().put(),
  client.echo().query({ page: 1 }),
  client.echo().query({ page: 2 }),
  client.echo().query({ token: "a-secret-one" }),
  client.echo().query({ token: "a-secret-two" }),
  client.echo().json({ id: 1 }),
  client.echo().json({ id: 2n ** 60n }),
  client.echo().text("a"),
  client.echo().text("b"),
  client.echo().form({ a: 1 }),
  client.echo().form({ a: 2 }),
  client.echo().bytes(new Uint8Array([1])),
  client.echo().bytes(new Uint8Array([2])),
  client.echo().multipart({ file }),
  client.echo().multipart({ title: "a" }),
  client.echo().multipart({ title: "b" }),
];
const keys = () => requests().map((request) => hashKey([request]));
assert.equal(new Set(keys()).size, requests().length);
assert.deepEqual(keys(), keys());
assert.doesNotMatch(`${keys()} ${inspect(requests())}`, /a-secret/);
assert.match(inspect(client.todos().get(1)), /GET.*\/todos\/1/s);
