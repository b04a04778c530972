import { setTimeout as sleep } from "node:timers/promises";
import { apiKey, events, fetchTransport, jsonLines, P, RestClient, retry } from "restface";
import { fakeApi } from "restface/testing";
import { xml } from "restface/xml";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { collect, failure, serve } from "../support/server.js";

function setUp(config) {
  const api = fakeApi();
  return { api, client: new RestClient({ baseUrl: "https://api.test/v1", transport: api.transport }, config) };
}
const statusOf = async (request) => (await request.fetchResponse()).status;

describe("matching", () => {
  test.each([
    [true, "GET", "/v1/todos/é 1"],
    [true, "get", "/todos/%C3%A9%201"],
    [true, "*", "todos/:id"],
    [true, "GET", "/todos/*"],
    [true, "GET", "*"],
    [true, "GET", "https://api.test/v1/todos/:id?a=1"],
    [
      true,
      "GET",
      "*",
      { query: { a: 1, b: ["x", P.string], c: undefined }, headers: { "X-A": P.string.startsWith("y") } },
    ],
    [true, "GET", "*", { query: { a: [1] }, when: (call) => call.path.endsWith("1") }],
    [false, "POST", "*"],
    [false, "GET", "/todos"],
    [false, "GET", "/:id"],
    [false, "GET", "/todo./:id"],
    [false, "GET", "https://other.test/*"],
    [false, "GET", "https://api.test/todos/:id"],
    [false, "GET", "/todos/:id?a=2"],
    [false, "GET", "*", { headers: { "x-b": P.string } }],
    [false, "GET", "*", { json: {} }],
    [false, "GET", "*", { form: {} }],
    [false, "GET", "*", { when: () => false }],
  ])("%s: %s %s %j", async (expected, method, path, filter) => {
    const { api, client } = setUp();
    api.on(method, path, filter).reply(204);
    const outcome = await client
      .request("todos", "é 1")
      .query({ a: 1, b: ["x", "y"] })
      .header("x-a", "yes")
      .receiveNoContent()
      .tryFetch();
    expect(outcome.ok).toBe(expected);
  });

  test("bodies match by plain values and patterns, and the route added last wins", async () => {
    const { api, client } = setUp();
    api.on(() => true).reply(400);
    api.on("POST", "/", { json: { title: P.string, at: new Date(0), tags: P.array(P.number) } }).reply(201);
    api.on("POST", "/", { form: { n: 1, file: P.instanceOf(File) } }).reply(202);
    api.on("POST", "/", { form: { n: 2 } }).reply(203);
    const post = client.request().post();
    const value = { title: "a", at: new Date(0), tags: [1], more: 1 };
    const requests = [
      post.json(value),
      post.json({ ...value, at: {} }),
      post.multipart({ n: 1, file: new Blob(["a"]) }),
      post.form({ n: 2 }),
    ];
    expect(await Promise.all(requests.map(statusOf))).toEqual([201, 400, 202, 203]);
  });

  test("an unmatched call shows itself and the nearest routes, hides its key, and is not retried", async () => {
    const { api, client } = setUp({
      middleware: [retry({ delay: 0 }), apiKey({ in: "query", name: "k", value: "s3cret" })],
    });
    api.on("PUT", "/todos/:id", { json: { done: true } }).reply(200);
    for (const path of ["/a", "/b", "/c"]) api.on("GET", path).reply(200);
    const { message } = await failure(client.request("todos", 1).putJson({ done: 1 }).fetch(), "usage");
    expect(message).toContain(
      'PUT https://api.test/v1/todos/1?k=*** {"done":1}\nThe nearest routes:\n  PUT /todos/:id (differs in: JSON body)\n',
    );
    expect(api.calls).toHaveLength(1);
  });
});

describe("a route for a request", () => {
  test("matches its method, URL and body, whatever keys middleware adds", async () => {
    const middleware = ["query", "path"].map((where) => apiKey({ in: where, name: where, value: `${where}-s3cret` }));
    const { api, client } = setUp({ baseUrl: "https://api.test/{path}", middleware });
    const make = (id, query, body) =>
      client
        .request(id)
        .query(query)
        .postJson(
          body,
          z.unknown().refine(async () => true),
        )
        .receiveNoContent();
    api.on("*", "/*").reply(400);
    api.on(make(1, { a: 1, b: 2 }, { x: 1, y: 2 })).reply(204);
    const requests = [
      make(1, { b: 2, a: 1 }, { y: 2, x: 1 }),
      make(2, { a: 1, b: 2 }, { x: 1, y: 2 }),
      make(1, { a: 1, b: 2, c: 3 }, { x: 1, y: 2 }),
      make(1, { a: 1, b: 2 }, { x: 1 }),
    ];
    expect(await Promise.all(requests.map(statusOf))).toEqual([204, 400, 400, 400]);
    api.on(make(1, {}, {}), { json: { x: P.number }, query: { page: P.any } }).reply(204);
    expect(await statusOf(make(1, { page: 2 }, { x: 5 }))).toBe(204);
  });

  test("matches a multipart body whatever its boundary", async () => {
    const { api, client } = setUp();
    const make = (a) => client.request().post().multipart({ a }).receiveNoContent();
    api.on(make("1")).reply(204);
    expect([(await make("1").tryFetch()).status, (await make("2").tryFetch()).status]).toEqual([204, "failed"]);
  });

  const codec = z.codec(z.number(), z.date(), { decode: (ms) => new Date(ms), encode: (date) => date.getTime() });
  test.each([
    [
      "JSON",
      (request) => request.receive(z.object({ id: z.bigint() })).asJson("2xx"),
      { id: 2n ** 60n },
      '{"id":1152921504606846976}',
    ],
    ["a JSON string", (request) => request.receive(z.string()).asJson(200), "a", '"a"'],
    [
      "a coerced date",
      (request) => request.receive(z.coerce.date()).asJson(200),
      new Date(0),
      '"1970-01-01T00:00:00.000Z"',
    ],
    [
      "a codec, backwards",
      (request) => request.receive(z.object({ at: codec })).asJson(200),
      { at: new Date(5) },
      '{"at":5}',
    ],
    ["XML", (request) => request.receive(z.object({ a: z.coerce.number() })).as(xml(), 200), { a: 1 }, "<a>1</a>"],
    ["text", (request) => request.receiveText("default"), "é", "é"],
    ["bytes", (request) => request.receiveBytes(200), new Uint8Array([65]), "A"],
  ])("writes its value as %s", async (_, declare, value, wire) => {
    const { api, client } = setUp();
    const request = declare(client.request());
    api.on(request).reply(200, value, { headers: { "X-A": "1" } });
    const [response, outcome] = await request.fetch();
    expect([outcome.value, await response.text(), response.header("x-a")]).toEqual([
      value,
      expect.stringContaining(wire),
      "1",
    ]);
  });

  test.each([
    [
      "a transform that refuses its own output",
      (request) => request.receive(z.string().transform((text) => text.length)).asJson(200),
      3,
    ],
    [
      "a transform that changes it again",
      (request) => request.receive(z.number().transform((cents) => cents / 100)).asJson(200),
      5,
    ],
    ["a date without a schema", (request) => request.receive().asJson(200), { at: new Date(0) }],
    ["a stream", (request) => request.receiveWith(jsonLines(), 200), []],
    ["an undeclared status", (request) => request.receiveText(201), "a"],
  ])("%s points to a raw reply", async (_, declare, value) => {
    const { api, client } = setUp();
    const request = declare(client.request());
    const error = await failure(() => api.on(request).reply(200, value) && request.fetch(), "usage");
    expect(error.message).toContain("raw reply");
  });
});

describe("replies", () => {
  test("form a queue whose last entry stays, and a timeout does not wait", async () => {
    const { api, client } = setUp({ timeout: Infinity });
    api.on("GET", "/").networkError().timeout().reply(503).reply({ text: "a" });
    const ends = [];
    for (let count = 0; count < 5; count++) {
      const { value, response } = await client.request().tryFetch();
      ends.push(value.code ?? response.status);
    }
    expect(ends).toEqual(["network", "timeout", 503, 200, 200]);
  });

  test("100 parallel calls each get the reply made from their own request", async () => {
    const { api, client } = setUp();
    api
      .on("POST", "/items/:id")
      .reply(async ({ params, json }) => sleep(json.n % 7, { status: 201, json: [params.id, json.n] }));
    const numbers = [...Array(100).keys()];
    const values = numbers.map((n) =>
      client.request("items", `a/${n}`).postJson({ n }).receive().asJson(201).fetchValue(),
    );
    expect(await Promise.all(values)).toEqual(numbers.map((n) => [`a/${n}`, n]));
  });

  test("a delay meets the timeout and the signal, and a body meets the limit", async () => {
    const { api, client } = setUp({ maxBodyBytes: 3 });
    api.on("GET", "/slow").reply(200, "a", { delay: 600_000 });
    api.on("GET", "/big").reply(200, new Uint8Array(4));
    await failure(client.request("slow").timeout(5).fetch(), "timeout");
    await failure(client.request("slow").fetch({ signal: AbortSignal.timeout(5) }), "aborted");
    await failure(client.request("big").fetch(), "limit");
  });

  test("a stream is read on demand, closed by break, and serves one call", async () => {
    const { api, client } = setUp();
    const closed = vi.fn();
    async function* endless() {
      try {
        for (let n = 0; ; n++) yield `data: ${n}\n\n`;
      } finally {
        closed();
      }
    }
    api.on("GET", "/").reply(200, endless());
    const request = client.request().receiveWith(events(), 200);
    for await (const { data } of await request.fetchValue()) if (data === "2") break;
    await vi.waitFor(() => expect(closed).toHaveBeenCalled());
    await failure(request.fetch(), "usage");
    api.on(request).reply({ stream: ["data: a", "\n\n"] });
    expect(await collect(await request.fetchValue())).toMatchObject([{ data: "a" }]);
  });

  test("a call can pass through to a real transport", async () => {
    const { url } = await serve(({ text }) => ({
      status: 201,
      headers: { "set-cookie": ["a=1", "b=2"] },
      body: `got ${text}`,
    }));
    const { api, client } = setUp({ baseUrl: url });
    api.on("*", "*").passThrough(fetchTransport());
    const [response, outcome] = await client
      .request()
      .post()
      .stream(new Blob(["a"]).stream())
      .receiveText(201)
      .fetch();
    expect([outcome.value, response.headers.getSetCookie(), api.calls[0].text]).toEqual(["got a", ["a=1", "b=2"], "a"]);
  });

  test.each([
    (route) => route,
    (route) => route.reply(() => JSON.parse("{")),
    (route) => route.reply({ body: "a" }),
    (route) => route.reply({ json: 1, text: "" }),
  ])("a mistake in a reply is a usage error (%#)", (answer) => {
    const { api, client } = setUp();
    return failure(() => answer(api.on("GET", "/")) && client.request().fetch(), "usage");
  });
});

test("assertions pass and fail by the same filters, and list the calls", async () => {
  const { api, client } = setUp();
  api.on("GET", "/never").reply(200);
  api.on("*", "/todos/:id").reply(200).reply(200).reply(200);
  await client.request("todos", 1).fetch();
  await client.request("todos", 2).putJson({ a: 1 }).fetch();
  expect(api.calls).toMatchObject([
    { method: "GET", params: { id: "1" } },
    { path: "/v1/todos/2", json: { a: 1 } },
  ]);
  api.assertCalled("*", "/todos/:id", { times: 2 });
  api.assertCalled(client.request("todos", 2).putJson({ a: 1 }));
  api.assertCalled((call) => call.method === "PUT", { times: 1 });
  api.assertNotCalled("PUT", "*", { json: { a: 2 } });
  const listing = 'The calls were:\n  GET https://api.test/v1/todos/1\n  PUT https://api.test/v1/todos/2 {"a":1}';
  expect(() => api.assertCalled("GET", "/todos/1", { times: 2 })).toThrow(`2 times, but it was called 1\n${listing}`);
  expect(() => api.assertCalled("DELETE", "*")).toThrow(listing);
  expect(() => api.assertNotCalled("GET", "*")).toThrow(listing);
  expect(() => api.assertNotCalled("GET", "*", { body: 1 })).toThrow("no setting body");
  expect(() => api.assertAllUsed()).toThrow("GET /never (never called)\n  * /todos/:id (1 of 3 replies left)");
  expect(fakeApi().calls).toEqual([]);
});
