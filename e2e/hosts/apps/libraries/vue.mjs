import assert from "node:assert/strict";
import { bearer, clientRegistry, dynamic, nextLink, paginate, RestClient, retry } from "restface";
import { fakeApi } from "restface/testing";
import { TodoClient } from "todo-sdk";
import { reactive, readonly, ref } from "vue";

const baseUrl = process.argv[2];

class PrivateClient extends TodoClient {
  #id = 1;
  first() {
    return this.todos().get(this.#id);
  }
}

for (const hold of [reactive, readonly, (value) => ref(value).value, (value) => reactive({ value }).value]) {
  const client = hold(new PrivateClient(hold({ baseUrl, middleware: [retry(), bearer("a-token")] })));

  assert.equal((await client.first().fetchValue()).id, 1);

  const request = hold(hold(client.todos()).get(1));
  const [response, outcome] = hold(await request.header("x-a", "1").fetch());
  assert.equal(
    outcome.match({ 200: ({ id }) => id }, () => 0),
    1,
  );
  assert.equal(response.headers.get("content-type"), "application/json");
  assert.equal((await response.json()).id, 1);
  assert.equal((await hold(await request.fetchResponse()).deserializeResource()).value.id, 1);
  assert.equal(JSON.stringify(request), JSON.stringify(new TodoClient({ baseUrl }).todos().get(1)));

  const { text, url } = await client
    .echo()
    .url((url) => hold(url).query(hold({ tag: ["a", "b"] })))
    .json(hold({ done: [true] }))
    .fetchValue();
  assert.deepEqual([url, text], ["/echo?tag=a&tag=b", '{"done":[true]}']);
  const multipart = client.echo().multipart(hold({ file: new File(["a"], "a.txt") }));
  assert.deepEqual((await multipart.fetchValue()).parts.file.bytes, [97]);

  const failed = hold(await client.todos().get("malformed").tryFetch());
  assert.equal(failed.value.response.status, 200);

  const ids = [];
  for await (const { id } of hold(await client.todos().feed().fetchResource()).value) ids.push(id);
  const pages = hold(paginate(hold(client.todos().page()), { items: (page) => page, next: nextLink() }));
  for (const { id } of await pages.toArray()) ids.push(id);
  assert.deepEqual(ids, [1, 2, 1, 2]);

  assert.equal(
    (
      await hold({ api: dynamic(client) })
        .api.todos(2)
        .get()
        .fetchResponse()
    ).status,
    200,
  );
  const clients = hold(clientRegistry({ baseUrl }));
  assert.ok(clients.getOrAdd("one", (config) => new RestClient(config)).request());

  const api = hold(fakeApi());
  const faked = hold(new TodoClient({ baseUrl, transport: api.transport }).todos().get(7));
  reactive(api.on(faked)).reply(404);
  assert.equal((await faked.fetchResource()).status, 404);
  api.assertCalled(faked);
}
