import { apiKey, oauth2 } from "restface";
import { findDrift } from "restface/openapi";
import { xml } from "restface/xml";
import { yaml } from "restface/yaml";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import {
  client,
  clientWith,
  content,
  documentOf,
  integer,
  list,
  messagesOf,
  object,
  ref,
  string,
} from "./small-api.js";

const pets = client.request("pets");
const taking = (operation, schemas) => documentOf({ "/pets": { get: operation, post: operation } }, schemas);
const inQuery = (name, schema, more) => ({ name, in: "query", schema, ...more });

describe("matching", () => {
  const old = { get: { deprecated: true } };
  const paths = [
    "/",
    "/pets/{id}",
    "/pets/mine",
    "/pets/{id}.{format}",
    "/{kind}/mine/toys",
    "/pets/{id}/toys",
    "/a b/",
    "/files/{path+}",
  ];
  const document = documentOf(Object.fromEntries(paths.map((path) => [path, old])));

  test.each([
    [client.request(), "/"],
    [pets.path("mine"), "/pets/mine"],
    [pets.path("a/b"), "/pets/{id}"],
    [pets.path("1.2.json"), "/pets/{id}.{format}"],
    [pets.path("mine", "toys"), "/pets/{id}/toys"],
    [client.request("a b").url((url) => url.template("/")), "/a b/"],
    [client.request("files", "a", "b"), "/files/{path+}"],
  ])("%s is %s", async (request, path) => {
    expect(await findDrift(document, [request])).toEqual([
      { kind: "deprecated", operation: `GET ${path}`, message: `GET ${path}: the operation is deprecated` },
    ]);
  });

  test.each([
    [client.request("owners"), "GET /owners: the document has no such path"],
    [pets.path(1, "toys", 2), "GET /pets/1/toys/2: the document has no such path"],
    [pets.path(1).delete(), "DELETE /pets/1: the document has no method DELETE for /pets/{id}, only GET"],
  ])("%s is forbidden", async (request, message) => {
    expect(await findDrift(document, [request])).toEqual([
      { kind: "request", operation: message.split(":")[0], message },
    ]);
  });

  const below = (text) => pets.url((url) => url.subpath(text));
  test.each([
    ["a subpath", below("a/b/c"), "/pets/{id}"],
    ["a subpath that ends in a slash", below("a/"), "/pets/{id}"],
    ["a subpath in the middle", below("a/b").path("toys"), "/pets/{id}/toys"],
    ["a subpath that spells another path", below("a/toys"), "/pets/{id}/toys"],
    ["a reserved expansion", pets.url((url) => url.template("{+id}/toys{?a}", { id: "a/b" })), "/pets/{id}/toys"],
    ["a subpath before a wrong segment", below("a/b").path("bones"), "/pets/a/b/bones"],
    ["a template with a wrong segment", pets.url((url) => url.template("{/a,b}", { a: 1, b: 2 })), "/pets/1/2"],
  ])("%s takes its own slashes and no others", async (_, request, path) => {
    expect(await findDrift(document, [request])).toMatchObject([{ operation: `GET ${path}` }]);
  });

  test("a literal path wins only where it has the method", async () => {
    const document = documentOf({ "/pets/mine": { get: {} }, "/pets/{id}": { delete: { deprecated: true } } });
    expect(await findDrift(document, [pets.path("mine").delete()])).toMatchObject([{ operation: "DELETE /pets/{id}" }]);
  });

  test("of two paths with a literal in different places, the request goes to the one that it fits", async () => {
    const answering = (schema) => ({ get: { responses: { 200: content(schema) } } });
    const document = documentOf({ "/pets/{id}": answering(string), "/{kind}/count": answering(integer) });
    const requests = [pets.path("count").receive(z.int()).asJson(200), pets.path(1).receive(z.string()).asJson(200)];
    expect(await findDrift(document, requests, { complete: true })).toEqual([]);
  });

  test("the base URL need not end where the server's does", async () => {
    const request = clientWith({ baseUrl: "http://127.0.0.1:9" }).request("v2", "pets");
    expect(await messagesOf({ ...taking({}), servers: [{ url: "/v2" }] }, [request])).toEqual([]);
  });

  test("operations of one path are told apart by their query and parameters", async () => {
    const needing = (name) => ({ get: { parameters: [inQuery(name, string, { required: true })] } });
    const document = documentOf({ "/pets#a": needing("a"), "/pets#b": needing("b"), "/pets?all=1": { get: {} } });
    const requests = [pets.query({ all: 1 }), pets.query({ b: "x" })];
    expect(await findDrift(document, requests, { complete: true })).toEqual([
      { kind: "uncovered", operation: "GET /pets#a", message: "GET /pets#a: no request covers the operation" },
    ]);
    expect(await findDrift(document, requests)).toEqual([]);
  });
});

describe("parameters", () => {
  const range = object({ min: integer }, { max: integer });

  test.each([
    [inQuery("a", integer), { a: 1 }, { a: "x" }, {}, 'a is "x", where the document asks for an integer'],
    [inQuery("a", integer), { a: 2n ** 60n }, { a: 1.5 }, {}, "an integer"],
    [inQuery("a", { type: "boolean" }), { a: false }, { a: 1 }, {}, "a boolean"],
    [inQuery("a", { ...string, enum: ["1", "2"] }), { a: 1 }, { a: 3 }, {}, 'one of "1", "2"'],
    [inQuery("a", { ...integer, maximum: 100 }), { a: 100 }, { a: 101 }, {}, "maximum 100"],
    [inQuery("a", string, { required: true }), { a: "" }, {}, {}, "the query parameter a is required, and missing"],
    [inQuery("a", string), {}, { b: 1 }, {}, "the query parameter b is not in the document"],
    [inQuery("a", string), { a: "x" }, { a: ["x", "y"] }, {}, "a string"],
    [inQuery("a", list(integer)), { a: [1] }, { a: [1, "x"] }, {}, "[1] of the query parameter a"],
    [inQuery("a[]", list(integer)), { a: [1, 2] }, { a: ["x"] }, { style: "brackets" }, "an integer"],
    [inQuery("a", list(integer), { explode: false }), { a: "1,2" }, { a: [1, 2] }, {}, "is repeated"],
    [
      inQuery("a", list(integer), { style: "pipeDelimited" }),
      { a: [1, 2] },
      { a: [1, "x"] },
      { style: "pipeDelimited" },
      "[1]",
    ],
    [
      inQuery("a", range, { style: "deepObject" }),
      { a: { min: 1 } },
      { a: { max: 1 } },
      { style: "deepObject" },
      "field min",
    ],
    [inQuery("a", range), { min: 1, max: 2 }, { min: "x" }, {}, "min of the query parameter a"],
    [{ name: "a", in: "query", ...content(range) }, { a: '{"min":1}' }, { a: '{"min":"1"}' }, {}, "an integer"],
  ])("%j takes one query and forbids another", async (parameter, good, bad, options, text) => {
    const document = taking({ parameters: [parameter] });
    expect(await messagesOf(document, [pets.query(good, options)])).toEqual([]);
    expect(await messagesOf(document, [pets.query(bad, options)])).toEqual([expect.stringContaining(text)]);
  });

  test.each([
    ["simple", "{id}"],
    ["label", "{.id}"],
    ["matrix", "{;id}"],
  ])("a path parameter in the style %s is checked", async (style, template) => {
    const parameters = [{ name: "id", in: "path", style, schema: list(integer) }];
    const document = documentOf({ "/pets/{id}": { parameters, get: {} } });
    const at = (id) => [client.request().url((url) => url.template(`pets/${template}`, { id }))];
    expect(await messagesOf(document, at([1, 2]))).toEqual([]);
    expect(await messagesOf(document, at([1, "x"]))).toEqual([expect.stringContaining("the path parameter id")]);
  });

  test.each([
    ["header", "x-page", (value) => value],
    ["cookie", "cookie", (value) => `other=1; X-Page=${value}`],
  ])("a %s is checked, and its value is not shown", async (location, header, write) => {
    const document = taking({ parameters: [{ name: "X-Page", in: location, required: true, schema: integer }] });
    const subject = `GET /pets: the ${location} parameter X-Page`;
    expect(await messagesOf(document, [pets.header(header, write(1))])).toEqual([]);
    expect(await messagesOf(document, [pets])).toEqual([`${subject} is required, and missing`]);
    expect(await messagesOf(document, [pets.header(header, write("secret"))])).toEqual([
      `${subject} has another value, where the document asks for an integer`,
    ]);
  });

  test.each([
    ["simple", "1, 2", "1 2"],
    ["pipeDelimited", "1|2", "1,2"],
  ])("a header's list in the style %s is taken apart", async (style, good, bad) => {
    const document = taking({ parameters: [{ name: "Ids", in: "header", style, schema: list(integer) }] });
    expect(await messagesOf(document, [pets.header("ids", good)])).toEqual([]);
    expect(await messagesOf(document, [pets.header("ids", bad)])).toEqual([expect.stringContaining("an integer")]);
  });

  test.each([
    ["path", (value) => pets.path(value).post()],
    ["header", (value) => pets.path(1).post().header("ids", value)],
    ["formData", (value) => pets.path(1).post().form({ ids: value })],
  ])("Swagger's collectionFormat is checked in %s", async (location, send) => {
    for (const [collectionFormat, good, bad] of [
      ["pipes", "1|2", "1,2"],
      ["ssv", "1 2", "1|2"],
      ["tsv", "1\t2", "1 2"],
      ["csv", "1,2", "1|2"],
    ]) {
      const parameters = [{ name: "ids", in: location, required: true, ...list(integer), collectionFormat }];
      const post = { consumes: ["application/x-www-form-urlencoded"], parameters, responses: {} };
      const paths = { [location === "path" ? "/pets/{ids}" : "/pets/1"]: { post } };
      const document = { swagger: "2.0", info: { title: "Pets", version: "1" }, paths };
      const requests = (value) => [send(value).receiveNoContent("default")];
      expect(await messagesOf(document, requests(good))).toEqual([]);
      expect(await messagesOf(document, requests(bad))).toEqual([expect.stringContaining("an integer")]);
    }
  });

  test("brackets are reported where the document's name has none", async () => {
    const request = pets.query({ a: [1, 2] }, { style: "brackets" });
    expect(await messagesOf(taking({ parameters: [inQuery("a", list(integer))] }), [request])).toEqual([
      "GET /pets: the query parameter a[] is not in the document, which names it a",
    ]);
  });

  test("an exploded object leaves another parameter its value", async () => {
    const parameters = [inQuery("a", range, { required: true }), inQuery("max", string)];
    expect(await messagesOf(taking({ parameters }), [pets.query({ min: 1, max: "x" })])).toEqual([]);
  });

  test("what middleware and functions add counts as given, and none of them is run", async () => {
    const run = vi.fn();
    const headers = ["Authorization", "X-Trace"].map((name) => ({ name, in: "header", required: true }));
    const document = taking({ parameters: [inQuery("key", string, { required: true }), ...headers] });
    const tokens = oauth2({ tokenUrl: "http://127.0.0.1:9/token", clientId: "a", clientSecret: "b" });
    const middleware = [tokens, apiKey({ in: "query", name: "key", value: run })];
    const request = clientWith({ middleware, transport: { send: run } }).request("pets");
    const requests = [request.header("x-trace", run), request.use({ name: "trace", handle: run })];
    expect(await messagesOf(document, requests)).toEqual([]);
    expect(await messagesOf(document, [request])).toEqual([expect.stringContaining("X-Trace is required")]);
    expect(run).not.toHaveBeenCalled();
  });
});

describe("bodies", () => {
  const Pet = object({ id: { ...integer, readOnly: true }, name: string }, { age: integer, tags: list(string) });
  const posting = (type, schema = ref("Pet")) =>
    taking({ requestBody: { required: true, ...content(schema, type) } }, { Pet });
  const post = pets.post();

  test.each([
    ["application/json", (value) => post.json(value)],
    [
      "application/merge-patch+json",
      (value) => post.json(value).header("content-type", "application/merge-patch+json"),
    ],
    ["application/*+json", (value) => post.json(value)],
    ["text/json", (value) => post.json(value)],
    ["application/x-www-form-urlencoded", (value) => post.form(value)],
    ["multipart/form-data", (value) => post.multipart({ ...value, photo: new Blob(["x"]) })],
    ["application/yaml", (value) => post.body(yaml(), value)],
    ["application/xml", (value) => post.body(xml(), { Pet: value })],
  ])("the fields of %s are checked", async (type, send) => {
    const check = (value) => messagesOf(posting(type), [send(value)]);
    expect(await check({ name: "Rex", age: 3, tags: ["a"] })).toEqual([]);
    expect(await check({ age: 3 })).toEqual(["POST /pets: the body lacks the required field name"]);
    expect(await check({ name: "Rex", age: "old" })).toEqual([
      'POST /pets: age of the body is "old", where the document asks for an integer',
    ]);
  });

  const cat = object({ kind: { enum: ["cat"] }, lives: integer });
  test.each([
    ["a missing body", posting(), post, "the body is required, and missing"],
    ["a body where none is taken", taking({}), post.json({}), "the document takes none"],
    ["another format", posting(), post.form({ name: "Rex" }), "where the document takes application/json"],
    ["plain JSON for a patch", posting("application/merge-patch+json"), post.json({}), "the body is application/json"],
    ["plain text for CSV", posting("text/csv", string), post.text("a,b"), "where the document takes text/csv"],
    ["a form for related parts", posting("multipart/related"), post.multipart({}), "takes multipart/related"],
    [
      "a file for a number",
      posting("multipart/form-data"),
      post.multipart({ name: "", age: new Blob(["1"]) }),
      "age of the body is a file, where the document asks for an integer",
    ],
    [
      "null that not rules out",
      posting(undefined, object({ a: { not: { type: "null" } } })),
      post.json({ a: null }),
      "a of the body is null",
    ],
    ["null", posting(), post.json({ name: null }), "name of the body is null"],
    ["a deep field", posting(undefined, list(object({ pet: Pet }))), post.json([{ pet: {} }]), "field [0].pet.name"],
    [
      "a forbidden field",
      posting(undefined, { ...Pet, additionalProperties: false }),
      post.json({ name: "", a: 1 }),
      "the field a",
    ],
    [
      "the nearest branch",
      posting(undefined, { oneOf: [object({ kind: { enum: ["dog"] } }), cat] }),
      post.json({ kind: "cat" }),
      "lives",
    ],
    [
      "a missing file",
      posting("multipart/form-data", object({ file: { ...string, format: "binary" } })),
      post.multipart({}),
      "file",
    ],
    ["a body that the SDK refuses", posting(), post.json(1, z.string()), "the SDK itself refuses the body"],
  ])("%s is reported", async (_, document, request, text) => {
    expect(await messagesOf(document, [request])).toEqual([expect.stringContaining(text)]);
  });

  test.each(["deepObject", "form"])(
    "a form's own field is not taken for that of an object in the style %s",
    async (style) => {
      const schema = object({}, { amount: integer, transfer: object({ to: string }, { amount: integer }) });
      const form = { schema, encoding: { transfer: { style, explode: true } } };
      const document = taking({ requestBody: { content: { "application/x-www-form-urlencoded": form } } });
      expect(await messagesOf(document, [post.form({ amount: 1 })])).toEqual([]);
    },
  );

  test("a stream is not opened", async () => {
    const open = vi.fn();
    expect(await messagesOf(posting(), [post.stream(open, "application/json")])).toEqual([]);
    expect(open).not.toHaveBeenCalled();
  });
});

test.each([
  ["a function", [() => [pets]], "needs a list of requests"],
  ["a promise in the list", [[pets, Promise.resolve()]], "the one at index 1"],
  ["an unknown option", [[], { completely: true }], "completely"],
])("%s is refused", async (_, rest, text) => {
  await expect(findDrift(taking({}), ...rest)).rejects.toMatchObject({
    code: "usage",
    message: expect.stringContaining(text),
  });
});

test.each([
  [true, "", 0],
  [true, "many", 1],
  [false, "", 1],
])("with allowEmptyValue: %s, the integer parameter limit=%s has %i drifts", async (allowEmptyValue, limit, count) => {
  const document = taking({ parameters: [inQuery("limit", integer, { allowEmptyValue })] });
  expect(await findDrift(document, [pets.query({ limit })])).toHaveLength(count);
});
