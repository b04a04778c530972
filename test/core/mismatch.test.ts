import { inspect } from "node:util";
import {
  anyBody,
  bearer,
  events,
  jsonLines,
  namedEvents,
  nextLink,
  paginate,
  RestClient,
  RestInterface,
} from "restface";
import { findDrift } from "restface/openapi";
import { fakeApi } from "restface/testing";
import * as v from "valibot";
import { beforeEach, describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { answering } from "../support/offline.js";
import { collect, failure, serve, serveInTurn } from "../support/server.js";

const Todo = z.object({ id: z.number(), state: z.enum(["open", "done"]), size: z.number().default(1) });
const good = { id: 1, state: "open" };
const bad = { id: 2, state: "archived", note: "private words" };
const todoOf = (request) => request.receive(Todo).asJson("2xx");
const replying = (json, config) => answering({ body: JSON.stringify(json) }, config);
const pathsOf = ({ issues }) => issues.map(({ path }) => path.join("."));

const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
beforeEach(() => void warn.mockClear());
const warnedFields = () => warn.mock.calls.map(([text]) => / at (\S+): /.exec(text)[1]);

test("by default a mismatch throws, with a value that printing does not show", async () => {
  const error = await failure(todoOf(replying(bad).request()).fetch(), "validation");
  expect(error.value).toEqual(bad);
  expect(inspect(error, { depth: 9 }) + JSON.stringify(error) + JSON.stringify({ ...error })).not.toContain("private");
  const rows = await replying(bad).request().receiveWith(jsonLines(Todo), 200).fetchValue();
  expect((await failure(collect(rows), "validation")).value).toEqual(bad);
});

describe("a function", () => {
  test("gets the error, and the call goes on with the body as it was parsed", async () => {
    const onMismatch = vi.fn();
    const { client, url } = await serveInTurn({ json: bad }, { json: good });
    const request = todoOf(client({ onMismatch }).request("todos"));
    const outcome = await request.fetchResource();
    expect([outcome.ok, outcome.value, pathsOf(outcome)]).toEqual([true, bad, ["state"]]);
    expect(onMismatch.mock.calls).toMatchObject([[{ code: "validation", url: `${url}/todos`, value: bad }]]);
    expect(await request.fetchResource()).toMatchObject({ value: { ...good, size: 1 }, issues: [] });
    expect(warn).not.toHaveBeenCalled();
  });

  test.each([
    ["fetchValue", (request) => request.fetchValue()],
    ["fetch", async (request) => (await request.fetch())[1].value],
    ["tryFetch", async (request) => (await request.tryFetch()).value],
    ["fetchResponse", async (request) => (await (await request.fetchResponse()).deserializeResource()).value],
  ])("holds for %s", async (_, send) => {
    expect(await send(todoOf(replying(bad).request()).onMismatch(() => {}))).toEqual(bad);
  });

  test("fails the call by throwing or rejecting", async () => {
    const request = todoOf(replying(bad).request());
    const rethrow = (error) => Promise.reject(error);
    await failure(request.onMismatch(rethrow).fetch(), "validation");
    const broken = request.onMismatch(() => JSON.parse(""));
    expect((await failure(broken.fetch(), "usage")).message).toContain("onMismatch");
    const rows = await replying(bad).request().onMismatch(rethrow).receiveWith(jsonLines(Todo), 200).fetchValue();
    expect((await failure(collect(rows), "validation")).message.match(/failed at item 1/g)).toHaveLength(1);
  });

  test.each([
    ["is async", z.any().refine(async () => false)],
    ["throws", z.any().transform(() => new URL("?"))],
    ["is valibot's", v.string()],
  ])("hears of a schema that %s", async (_, schema) => {
    const onMismatch = vi.fn();
    const outcome = await replying(bad, { onMismatch }).request().receive(schema).asJson(200).fetchResource();
    expect([outcome.value, outcome.issues.length, onMismatch.mock.calls.length]).toEqual([bad, 1, 1]);
  });
});

test("a request's choice replaces the client's, and a bad one throws at once", async () => {
  const client = replying(bad, { onMismatch: "warn" });
  await failure(todoOf(client.request()).onMismatch("throw").fetch(), "validation");
  await failure(() => client.request().onMismatch("ignore"), "usage");
  await failure(() => client.request().onMismatch(), "usage");
  await failure(() => replying(bad, { onMismatch: true }), "usage");
});

test("calls that share a response each follow their own choice", async () => {
  const held = {};
  const share = { name: "share", handle: (request, next) => (held.response ??= next(request)) };
  const request = todoOf(replying(bad, { middleware: [share] }).request());
  expect(await request.onMismatch("warn").fetchValue()).toEqual(bad);
  await failure(request.fetch(), "validation");
});

describe("it covers", () => {
  const lenient = (reply) => answering(reply, { onMismatch: "warn" }).request();

  test("headers, apart from the body", async () => {
    const Meta = z.object({ etag: z.string() });
    const request = lenient({ headers: { age: "1" }, body: JSON.stringify(bad) });
    const outcome = await request.receive(Todo).withHeaders(Meta).asJson(200).fetchResource();
    expect([outcome.value, pathsOf(outcome)]).toEqual([{ body: bad, headers: { age: "1" } }, ["etag", "state"]]);
    expect(await request.receiveHeaders(Meta, 200).fetchValue()).toEqual({ age: "1" });
  });

  test("a 204 where a value was declared", async () => {
    const outcome = await todoOf(lenient({ status: 204 })).fetchResource();
    expect([outcome.ok, outcome.value, pathsOf(outcome)]).toEqual([true, undefined, [""]]);
    expect(await lenient({ status: 204 }).receive().asJson(204).fetchValue()).toBeUndefined();
    await failure(todoOf(answering({ status: 204 }).request()).fetch(), "decode");
  });

  test("an error with orText(), whose other formats are text and no mismatch", async () => {
    const read = (body) => lenient({ status: 502, body }).receive(Todo).orText().asJson("5xx").fetchResource();
    expect(await read("<html>")).toMatchObject({ value: "<html>", issues: [] });
    expect(await read(JSON.stringify(bad))).toMatchObject({ value: bad, issues: [{ path: ["state"] }] });
  });

  const rows = [bad, good, bad].map((row) => JSON.stringify(row));
  const eventText = `event: ping\ndata: {}\n\nevent: message\ndata:\n\n${rows.map((row) => `data: ${row}\n\n`).join("")}`;
  test.each([
    ["JSON lines", jsonLines(Todo), rows.join("\n")],
    ["events, but no heartbeat", events(Todo), eventText],
    ["named events", namedEvents({ message: Todo }), eventText],
  ])("each item of %s", async (_, decoder, body) => {
    const outcome = await lenient({ body }).receiveWith(decoder, 200).fetchResource();
    const items = (await collect(outcome.value)).map((item) => item.data ?? item);
    expect([items, pathsOf(outcome)]).toEqual([
      [bad, { ...good, size: 1 }, bad],
      ["state", "state"],
    ]);
    expect(warnedFields()).toEqual(["state"]);
  });

  test("a long stream, of which it keeps 1,000 issues", async () => {
    const body = `${rows[0]}\n`.repeat(1200);
    const outcome = await lenient({ body }).receiveWith(jsonLines(Todo), 200).fetchResource();
    expect([(await collect(outcome.value)).length, outcome.issues.length]).toEqual([1200, 1000]);
  });

  test("pages, also one whose list is null and one that is a 204", async () => {
    const page = (json, next) => ({ json, headers: { link: `</${next}>; rel=next` } });
    const { client } = await serveInTurn(page([bad], "b"), page(null, "c"), page([bad], "d"), { status: 204 });
    const request = client({ onMismatch: "warn" }).request("a").receive(z.array(Todo)).asJson("2xx");
    expect(await paginate(request, { items: (list) => list, next: nextLink() }).toArray()).toEqual([bad, bad]);
    expect(warnedFields()).toEqual(["*.state", "(root)"]);
  });

  test("a page with headers that is a 204", async () => {
    const request = lenient({ status: 204 }).receive(z.array(Todo)).withHeaders(z.object({})).asJson("2xx");
    expect(await paginate(request, { items: ({ body }) => body, next: nextLink() }).toArray()).toEqual([]);
  });

  test("no body in another format, no request's body and no typed reply of the fake", async () => {
    await failure(todoOf(lenient({ body: "<html>" })).fetch(), "decode");
    await failure(todoOf(lenient({ status: 201 })).fetch(), "decode");
    await failure(lenient({}).postJson(bad, Todo).fetch(), "validation");
    const api = fakeApi();
    const request = todoOf(new RestClient({ baseUrl: "http://api.test", transport: api.transport }).request());
    api.on(request).reply(200, bad).reply({ json: bad });
    await failure(request.onMismatch("warn").fetch(), "usage");
    expect(await request.onMismatch("warn").fetchValue()).toEqual(bad);
  });
});

test("findDrift stays strict", async () => {
  const ok = { description: "", content: { "application/json": { schema: { type: "string" } } } };
  const paths = { "/count": { get: { responses: { 200: ok } } } };
  const document = { openapi: "3.1.0", info: { title: "", version: "1" }, paths };
  const request = replying("", { onMismatch: "warn" }).request("count").receive(z.number()).asJson(200);
  expect(await findDrift(document, [request])).toMatchObject([{ kind: "response" }]);
  expect(warn).not.toHaveBeenCalled();
});

describe('"warn"', () => {
  class Resource extends RestInterface {
    constructor(parent, ...segments) {
      super(parent);
      this.segments = segments;
    }
    buildUrl(base) {
      return base.path(...this.segments);
    }
    get() {
      return this.buildRequest();
    }
  }
  class Issues extends Resource {}
  class Pulls extends Resource {}
  const names = ["ada", "james", "grace"];

  test("names the call and the field, and shows neither the body nor a secret", async () => {
    const { client, url } = await serve(() => ({ json: bad }));
    const request = client({ onMismatch: "warn", middleware: [bearer("s3cret-token")] }).request("s3cret-token");
    await todoOf(request).fetch();
    expect(warn.mock.calls).toEqual([[expect.stringContaining(`GET ${url}/*** does not match its schema at state: `)]]);
    expect(warn.mock.calls.join()).not.toContain("private");
  });

  test.each([
    ["numbers", 1, (client) => [1, 2, "a1f"].map((id) => client.request("todo", id).query({ id }))],
    ["names after a plural", 1, (client) => names.map((name) => client.request("v1", "users", name, "todo"))],
    ["a template", 1, (client) => names.map((a) => client.request().url((url) => url.template("{a}/x", { a })))],
    ["keys", 1, (client) => ["a", "b/c"].map((key) => client.request("files").url((url) => url.subpath(key)))],
    ["an interface", 1, (client) => names.map((name) => new Issues(client, "repo", name, name).get())],
    ["two interfaces", 2, (client) => [Issues, Pulls].map((Kind) => new Kind(client, "repo", "a", Kind.name).get())],
    ["one class for two lists", 2, (client) => ["todos", "users"].map((name) => new Resource(client, name).get())],
    ["two actions", 2, (client) => ["lock", "pin"].map((action) => new Issues(client, "todos", 1).get().path(action))],
    ["two lists", 2, (client) => ["todos", "posts"].map((name) => client.request("users", 1, name))],
    ["two methods", 2, (client) => [client.request("todos"), client.request("todos").post()]],
  ])("tells operations by %s: %i", async (_, count, requestsOf) => {
    const client = replying(bad, { onMismatch: "warn", baseUrl: "http://api.test/api/3/" });
    for (const request of [...requestsOf(client), ...requestsOf(client)]) await todoOf(request).fetch();
    expect(warn).toHaveBeenCalledTimes(count);
  });

  const Age = z.object({ age: z.number() });
  const people = { ada: { age: "" }, grace: { age: "" } };
  test.each([
    ["a list", z.array(Todo), [bad, bad], ["*.state"]],
    ["fields", z.looseObject({ line1: z.string(), line2: z.string() }), {}, ["line1", "line2"]],
    ["a map", z.object({ by: z.lazy(() => z.record(z.string(), Age)).nullish() }), { by: people }, ["by.*.age"]],
    ["a catch-all", z.object({ id: z.number() }).catchall(Age), people, ["id", "*.age"]],
    ["another library's map by id", v.record(v.string(), v.number()), { 1: "", 2: "" }, ["*"]],
  ])("warns once for each field of %s", async (_, schema, json, fields) => {
    await replying(json, { onMismatch: "warn" }).request().receive(schema).asJson(200).fetch();
    expect(warnedFields()).toEqual(fields);
  });

  test("remembers a bounded number of fields and operations, and goes on warning", async () => {
    const wide = Object.fromEntries(Array.from({ length: 500 }, (_, index) => [`key${index}`, ""]));
    const client = replying(wide, { onMismatch: "warn" });
    await client.request().receive(v.record(v.string(), v.number())).asJson(200).fetch();
    expect(warn).toHaveBeenCalledTimes(100);
    const call = (index) => client.request().method(`M${index}`).receive(z.string()).asJson(200).fetch();
    for (let index = 0; index <= 1000; index++) await call(index);
    await call(0);
    expect(warn).toHaveBeenCalledTimes(100 + 1001 + 1);
  });
});

describe("anyBody()", () => {
  const bytes = (...values) => new Uint8Array(values);
  test.each([
    ["application/json", '{"id":9007199254740993}', { id: 9007199254740993n }],
    ["Application/Problem+JSON; charset=utf-8", "\ufeffnull", null],
    ["application/x-amz-json-1.1", "[]", []],
    ["application/json", "a bare token", "a bare token"],
    ["application/x-ndjson", "1\n", "1\n"],
    ["text/plain", "12", "12"],
    ["text/html; charset=iso-8859-1", bytes(0xe9), "é"],
    ["text/plain", bytes(0xe9), bytes(0xe9)],
    ["application/atom+xml", "<a/>", "<a/>"],
    ["image/png; charset=utf-8", bytes(0x61), bytes(0x61)],
    ["application/octet-stream", bytes(0x61), bytes(0x61)],
    [undefined, "Not found", "Not found"],
    [undefined, bytes(1, 2), bytes(1, 2)],
    ["application/json", "", undefined],
  ])("reads %s %o", async (type, body, expected) => {
    const { client } = await serve(() => ({ headers: type && { "content-type": type }, body }));
    expect(await client().request().receiveWith(anyBody(), 200).fetchValue()).toStrictEqual(expected);
  });

  test("asks for any type only as a success", async () => {
    const { client, seen } = await serve(() => ({ json: good }));
    await todoOf(client().request()).receiveWith(anyBody(), "default").fetch();
    await client().request().receive().asJson("4xx").receiveWith(anyBody(), "2xx").fetch();
    expect(seen.map(({ headers }) => headers.accept)).toEqual(["application/json", "*/*, application/json"]);
  });

  test.each([[{ a: 1 }], ["text"], [bytes(0, 1)], [null], [undefined]])("takes %o as a typed reply", async (value) => {
    const api = fakeApi();
    const client = new RestClient({ baseUrl: "http://api.test", transport: api.transport });
    const request = client.request().receiveWith(anyBody(), "default");
    api.on(request).reply(418, value);
    expect(await request.fetchResource()).toMatchObject({ status: "default", ok: false, value });
  });
});
