// Uses the objects of an SDK with a copy of restface that the SDK is not built on.
const assert = require("node:assert/strict");
const { Todo, TodoClient, TodosInterface } = require("todo-sdk");

async function main(baseUrl) {
  const own = await import("restface");
  const { fakeApi } = await import("restface/testing");
  const { cache } = await import("restface/cache");
  const { nodeTransport } = await import("restface/node");
  assert.notEqual(Object.getPrototypeOf(TodoClient), own.RestClient);

  const client = new TodoClient({ baseUrl });
  const pages = own.paginate(client.todos().page(), { items: (page) => page, next: own.nextLink() });
  assert.equal((await pages.toArray()).length, 2);
  assert.equal((await own.dynamic(client).todos(1).get().receive().asJson(200).fetchValue()).id, 1);
  const getTodo = own.endpoint(client, "GET todos/{id}", (request) => request.receive(Todo).asJson(200));
  assert.equal((await getTodo({ id: 2 }).fetchValue()).id, 2);

  class Second extends own.RestInterface {
    get = () => this.buildRequest().path(2).receive(Todo).asJson(200);
  }
  assert.equal((await new Second(client.todos()).get().fetchValue()).id, 2);
  assert.equal((await new TodosInterface(new own.RestClient({ baseUrl })).get(1).fetchValue()).id, 1);

  const error = (await client.todos().get("malformed").tryFetch()).value;
  assert.ok(error instanceof own.RestError && own.isRestError(error));
  assert.ok(error.response instanceof own.HttpResponse);

  const api = fakeApi();
  const faked = new TodoClient({ baseUrl, transport: api.transport, middleware: [own.retry({ delay: 1 })] }).todos();
  api.on(faked.get(7)).networkError().reply(200, { id: 7, title: "" });
  assert.equal((await faked.get(7).fetchValue()).id, 7);
  api.assertCalled(faked.get(7), { times: 2 });
  await assert.rejects(faked.get(8).fetch(), { code: "usage" });

  for (const transport of [undefined, own.fetchTransport(), nodeTransport()]) {
    const statuses = [];
    const middleware = [
      own.retry({ delay: 1 }),
      own.apiKey({ in: "query", name: "appid", value: "a-secret-key" }),
      own.oauth2({ tokenUrl: `${baseUrl}/token`, clientId: "a", clientSecret: "b" }),
      own.remapStatus(({ status }) => (status === 404 ? 410 : undefined)),
      cache(),
      own.throttle({ concurrency: 1 }),
      own.logging(({ status }) => statuses.push(status)),
    ];
    const mixed = new TodoClient({ baseUrl, transport, middleware, json: own.json() });
    const counted = (path) => mixed.request(path).query({ run: Math.random() }).receive().asJson(200);

    assert.equal(await counted("flaky").fetchValue(), 2);
    assert.deepEqual(statuses.slice(-2), [503, 200]);
    const fresh = counted("fresh");
    assert.deepEqual([await fresh.fetchValue(), await fresh.fetchValue()], [1, 1]);
    assert.equal((await mixed.echo().fetchValue()).headers.authorization, "Bearer an-issued-token");
    assert.equal((await mixed.todos().get("moved").fetchValue()).id, 2);

    const gone = await mixed
      .todos()
      .get(9)
      .fetchValue()
      .catch((thrown) => thrown);
    assert.equal(gone.response.status, 410);
    assert.doesNotMatch(`${gone.message} ${gone.url} ${gone.response.url}`, /a-secret-key/);
    await assert.rejects(mixed.todos().get("stalled").without("retry").timeout(50).fetch(), { code: "timeout" });

    const ids = [];
    const feed = mixed.request("todos", "feed").receiveWith(own.jsonLines(Todo), 200);
    for await (const { id } of await feed.fetchValue()) ids.push(id);
    assert.deepEqual(ids, [1, 2]);
    await transport?.close?.();
  }

  const canned = { name: "canned", handle: async (request) => new own.HttpResponse(request, { status: 404 }) };
  assert.equal((await client.todos().get(1).use(canned).fetchResource()).status, 404);
  const registered = own.clientRegistry({ baseUrl }).getOrAdd("todos", (config) => new TodoClient(config));
  assert.equal((await registered.todos().get(1).fetchValue()).id, 1);
}

// A call that never ends would let the process end too, with no error.
process.exitCode = 1;
main(process.argv[2]).then(() => (process.exitCode = 0));
