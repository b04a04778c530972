import { getEventListeners } from "node:events";
import { inspect } from "node:util";
import * as restface from "restface";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { failure, serve } from "../support/server.js";

const { RestClient, RestInterface, RestError } = restface;

/** As state libraries wrap a value: every object that is read through it is wrapped too. */
const deepProxy = (target) =>
  new Proxy(target, {
    get(object, name, receiver) {
      const value = Reflect.get(object, name, receiver);
      return Object.prototype.toString.call(value) === "[object Object]" ? deepProxy(value) : value;
    },
  });

const Todo = z.object({ id: z.number() });
const todosOf = (Base, parent) =>
  new (class extends Base {
    buildUrl = (base) => deepProxy(base).path("todos");
    get = () => this.buildRequest().receive(Todo).asJson(200);
  })(parent);

test("clients, interfaces, requests, URLs, outcomes and errors work behind proxies", async () => {
  const { client, url } = await serve(() => ({ json: { id: 1 } }));
  const request = deepProxy(deepProxy(todosOf(RestInterface, deepProxy(client()))).get());
  const outcome = deepProxy(await request.query({ a: 1 }).fetchResource());
  expect(outcome.match({ 200: ({ id }, response) => [id, response.url, response.header("content-type")] })).toEqual([
    1,
    `${url}/todos?a=1`,
    "application/json",
  ]);
  expect([await outcome.response.json(), outcome.response.request.call.mask("a")]).toEqual([{ id: 1 }, "a"]);
  const error = deepProxy(await failure(client().request().fetchValue(), "status"));
  expect([error instanceof RestError, await error.response.text()]).toEqual([true, '{"id":1}']);
});

test("one copy of the package takes the objects of another", async () => {
  vi.resetModules();
  const other = await import("restface");
  const { fakeApi } = await import("restface/testing");
  expect(other.RestClient).not.toBe(RestClient);

  const api = fakeApi();
  const client = new RestClient({ baseUrl: "http://api.test", transport: api.transport });
  const todos = todosOf(RestInterface, client);
  api.on(todos.get()).reply(200, { id: 1 });
  const declare = (request) => request.receive(Todo).asJson(200);
  expect([
    await todosOf(other.RestInterface, client).get().fetchValue(),
    await other.endpoint(client, "GET todos", declare)().fetchValue(),
    await declare(other.dynamic(client).todos.get()).fetchValue(),
    ...(await other.paginate(todos.get(), { items: (todo) => [todo], next: other.nextLink() }).toArray()),
  ]).toEqual(Array(4).fill({ id: 1 }));
  expect(`${todosOf(other.RestInterface, todos).get()}`).toBe("GET http://api.test/todos/todos");

  const error = await failure(client.request("todos").fetchValue(), "status");
  expect(error).toBeInstanceOf(other.RestError);
  expect(error.response).toBeInstanceOf(other.HttpResponse);
  expect(client).toBeInstanceOf(other.RestClient);
  expect([client instanceof class extends RestClient {}, new Error() instanceof RestError]).toEqual([false, false]);
});

describe("a request as JSON", () => {
  const client = () => new RestClient({ baseUrl: "http://api.test", headers: { authorization: "Bearer s3cret-one" } });
  const Slow = z.any().refine(async () => true);
  const file = new Blob(["a"]);
  const otherFile = new Blob(["b"]);
  const variants = [
    (request) => request,
    (request) => request.delete(),
    (request) => request.path(2),
    (request) => request.query({ token: "s3cret-one" }),
    (request) => request.query({ token: "s3cret-two" }),
    (request) => request.header("accept-language", "de"),
    (request) => request.postJson({ password: "s3cret-one" }),
    (request) => request.postJson({ password: "s3cret-two" }),
    (request) => request.postJson(1, Slow),
    (request) => request.postJson(2, Slow),
    (request) => request.post().text("1"),
    (request) => request.post().form({ a: 1 }),
    (request) => request.post().multipart({ a: 1 }),
    (request) => request.post().multipart({ b: 1 }),
    (request) => request.post().multipart({ a: file }),
    (request) => request.post().multipart({ a: otherFile }),
    (request) => request.post().stream(file),
    (request) => request.post().stream(otherFile),
  ];
  const keys = () => variants.map((vary) => JSON.stringify(vary(client().request("todos"))));

  test("differs where the request does, and nowhere else", () => {
    expect(new Set(keys()).size).toBe(variants.length);
    expect(keys()).toEqual(keys());
  });

  test("shows no secret, and prints readably", () => {
    expect(keys().join()).not.toContain("s3cret");
    expect(inspect(client().request("todos").query({ token: "s3cret" }))).toContain(
      "GET http://api.test/todos?token=***",
    );
  });
});

test("a long-lived signal keeps no listener once its calls have ended, and still aborts later ones", async () => {
  const { client } = await serve(({ url }) => (url === "/" ? {} : undefined));
  const controller = new AbortController();
  const { signal } = controller;
  await Promise.all(Array.from({ length: 20 }, () => client().request().fetch({ signal })));
  await failure(client().request("silent").timeout(10).fetch({ signal }), "timeout");
  expect(getEventListeners(signal, "abort")).toEqual([]);
  const late = client().request("silent").fetch({ signal });
  controller.abort();
  await failure(late, "aborted");
});

test("a secret that comes back as a key or a value is masked in the issues", async () => {
  const { client } = await serve(() => ({ json: { "s3cret-token": "a", strict: { "s3cret-token": 1 } } }));
  const Strict = z.object({ strict: z.strictObject({}) }).catchall(z.number());
  const request = client({ middleware: [restface.bearer("s3cret-token")] }).request();
  const error = await failure(request.receive(Strict).asJson(200).fetch(), "validation");
  expect(error.issues.map(({ path }) => path)).toEqual([["strict"], ["***"]]);
  expect(inspect(error, { depth: 9 }) + JSON.stringify(error)).not.toContain("s3cret");
});
