import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { events, json, jsonLines } from "restface";
import { saveTo } from "restface/node";
import { findDrift } from "restface/openapi";
import { xml } from "restface/xml";
import { yaml } from "restface/yaml";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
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
const answering = (responses, schemas) => documentOf({ "/pets": { get: { responses } } }, schemas);
const check = (schema, sdk, schemas) =>
  messagesOf(answering({ 200: content(schema) }, schemas), [pets.receive(sdk).asJson(200)]);
const naming = (...texts) => texts.map((text) => expect.stringContaining(text));

describe.each([
  ["zod", z],
  ["valibot", { ...v, enum: v.picklist }],
])("with %s", (_, s) => {
  const Owner = s.object({ name: s.string(), role: s.enum(["admin", "guest"]), age: s.optional(s.number()) });
  const owner = (required = {}, optional = {}) => {
    const fields = { name: string, role: { ...string, enum: ["admin", "guest"] }, ...required };
    for (const name of Object.keys(optional)) delete fields[name];
    return object(fields, { ...(!required.age && { age: integer }), ...optional });
  };
  const places = [
    ["at the root", (inner) => inner, Owner, ""],
    ["in a list", list, s.array(Owner), "[0]."],
    ["in an optional field", (inner) => object({}, { owner: inner }), s.object({ owner: s.optional(Owner) }), "owner."],
    ["in a map", (inner) => ({ type: "object", additionalProperties: inner }), s.record(s.string(), Owner), "key."],
    [
      "in a union, where the schema does not say which field is wrong",
      (inner) => object({ by: { oneOf: [string, object({ bot: integer }), object({ users: inner })] } }),
      s.object({ by: s.union([s.string(), s.object({ bot: s.number() }), s.object({ users: Owner })]) }),
      "by.users.",
    ],
    [
      "behind allOf and nullable",
      (inner) => object({ a: list(object({ b: { nullable: true, allOf: [inner, object({ id: integer })] } })) }),
      s.object({ a: s.array(s.object({ b: s.nullable(Owner) })) }),
      "a[0].b.",
    ],
  ];

  describe.each(places)("%s", (_, around, sdk, path) => {
    test.each([
      ["a schema that matches", owner()],
      ["a new optional field", owner({}, { nick: string })],
      ["a new required field", owner({ nick: string })],
      ["a field that is now required", owner({ age: integer })],
      ["an enum that has lost a value", owner({ role: { enum: ["admin"] } })],
    ])("%s is not reported", async (_, schema) => {
      expect(await check(around(schema), sdk)).toEqual([]);
    });

    test.each([
      ["a field that is now optional", owner({}, { name: string }), "name may be absent"],
      ["a field that is now nullable", owner({ name: { ...string, nullable: true } }), "name may be null"],
      ["a new enum value", owner({ role: { enum: ["admin", "guest", "bot"] } }), 'role may be "bot"'],
      ["a new enum value that comes first", owner({ role: { enum: ["bot", "admin"] } }), 'role may be "bot"'],
      ["an enum that is now any text", owner({ role: { ...string, example: "admin" } }), 'role may be "string"'],
      ["a changed type", owner({ name: integer }), "name may be 1"],
      ["a changed type of an optional field", owner({}, { age: string }), 'age may be "string"'],
      ["a new branch", owner({ name: { anyOf: [string, list(string)] } }), "name may be []"],
    ])("%s is reported once, by its path", async (_, schema, text) => {
      expect(await check(around(schema), sdk)).toEqual(naming(`, ${path}${text}`));
    });

    test("a field that is now writeOnly is reported", async () => {
      const schema = owner({ name: { ...string, writeOnly: true } });
      expect(await check(around(schema), sdk)).toEqual(naming(`${path}name`));
    });

    test("one drift does not hide others", async () => {
      const schema = owner({ role: { enum: ["admin", "bot"] } }, { name: string, age: string });
      const messages = (await check(around(schema), sdk)).join();
      for (const text of [`${path}name`, `${path}role`]) expect(messages).toContain(text);
    });
  });
});

test("a drift has a kind, an operation and a message that gives the SDK's reason", async () => {
  const document = answering({ 200: content(object({}, { id: integer })) });
  expect(await findDrift(document, [pets.receive(z.object({ id: z.int() })).asJson(200)])).toEqual([
    {
      kind: "response",
      operation: "GET /pets",
      message:
        "GET /pets: in the 200 response, id may be absent, which the SDK refuses (Invalid input: expected number, received undefined)",
    },
  ]);
});

test.each([
  ["a fraction", { type: "number" }, z.int(), z.number(), "1.5"],
  ["an int64 past 2^53", { ...integer, format: "int64" }, z.number(), z.number().or(z.bigint()), "9007199254740993"],
  ["an offset", { ...string, format: "date-time" }, z.iso.datetime(), z.iso.datetime({ offset: true }), "+02:00"],
  ["a stated bound", { ...integer, minimum: 0 }, z.int().positive(), z.int().min(0), "may be 0"],
  ["an empty list", list(string), z.array(z.string()).min(1), z.array(z.string()), "[]"],
  ["an integer outside an enum", integer, z.literal([0, 1, 2, 3]), z.int().min(0).max(100), "may be 37"],
  [
    "an integer between its bounds",
    { ...integer, minimum: 1, maximum: 3 },
    z.literal([1, 3]),
    z.literal([1, 2, 3]),
    "may be 2",
  ],
  [
    "any entry",
    { type: "object", additionalProperties: true },
    z.record(z.string(), z.string()),
    z.looseObject({}),
    "a.key may be",
  ],
  [
    "an entry of an object without fields",
    { type: "object" },
    z.record(z.string(), z.string()),
    z.object({}),
    "a.key may be",
  ],
  ["any item", { type: "array" }, z.array(z.string()), z.array(z.unknown()), "a[0] may be"],
  ["the longest list", { ...list(string), maxItems: 5 }, z.array(z.string()).max(3), z.array(z.string()).max(5), "<=3"],
  ["an item of a bounded list", { ...list(string), maxItems: 5 }, z.array(z.int()), z.array(z.string()), "a[0] may be"],
  [
    "each listed key",
    { propertyNames: { enum: ["x", "y"] }, additionalProperties: string },
    z.partialRecord(z.enum(["x"]), z.string()),
    z.partialRecord(z.enum(["x", "y"]), z.string()),
    "a.y may be",
  ],
  ["a bound with a fraction", { type: "number", maximum: 1.75 }, z.number().max(1.5), z.number().max(1.75), "1.75"],
  ["an exclusive bound", { ...integer, exclusiveMaximum: 1000 }, z.int().lt(100), z.int().lt(1000), "999"],
  ["a step", { type: "number", multipleOf: 0.2 }, z.int(), z.number().multipleOf(0.2), "1.2"],
  ["a long text", { ...string, maxLength: 2000 }, z.string().max(1500), z.string().max(2000), "<=1500"],
  ["more of a pattern", { ...string, pattern: "^(a|b|c)$" }, z.enum(["a", "b"]), z.enum(["a", "b", "c"]), '"c"'],
  ["false", { type: "boolean" }, z.literal(true), z.boolean(), "false"],
  ["a second type", { type: ["string", "null"] }, z.string(), z.string().nullable(), "null"],
  ["any value", {}, z.string(), z.unknown(), "true"],
  [
    "a tuple",
    { prefixItems: [string, integer], minItems: 2 },
    z.tuple([z.string(), z.string()]),
    z.tuple([z.string(), z.int()]),
    "[1]",
  ],
])("%s is tried", async (_, schema, narrow, wide, text) => {
  expect(await check(object({ a: schema }), z.object({ a: narrow }))).toEqual(naming(text));
  expect(await check(object({ a: schema }), z.object({ a: wide }))).toEqual([]);
});

test.each([
  [{ ...string, format: "email" }, z.email()],
  [{ ...string, format: "uuid", example: "not one" }, z.uuid()],
  [{ ...string, format: "uri" }, z.url()],
  [{ ...string, format: "date", example: "15 Jan" }, z.iso.date()],
  [{ ...string, pattern: "^[A-F]{3}-\\d+$" }, z.string().regex(/^[A-F]{3}-\d+$/)],
  [{ ...string, minLength: 9, maxLength: 12 }, z.string().min(9).max(12)],
  [{ type: "number", minimum: 0, maximum: 1, exclusiveMaximum: true }, z.number().min(0).lt(1)],
  [{ ...list(integer), minItems: 2 }, z.array(z.int()).min(2)],
  [{ not: { type: "null" } }, z.unknown().refine((value) => value !== null)],
  [{ allOf: [{ not: { enum: [null] } }] }, z.unknown().refine((value) => value !== null)],
  [{ ...integer, multipleOf: 5 }, z.int().multipleOf(5)],
  [{ additionalProperties: string, propertyNames: { format: "uuid" } }, z.record(z.uuid(), z.string())],
  [
    { additionalProperties: string, anyOf: [object({}, { on: { type: "boolean" } })] },
    z.record(z.string(), z.string()),
  ],
  [string, z.string().transform(async (text) => text.length)],
])("an SDK as strict as %j is not reported", async (schema, sdk) => {
  expect(await check(object({ a: schema }), z.object({ a: sdk }))).toEqual([]);
});

describe("a discriminator", () => {
  const Pet = z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("Cat") }),
    z.object({ kind: z.literal("Dog") }),
  ]);
  const heir = { allOf: [ref("Pet"), object({}, { name: string })] };
  const parent = { ...object({ kind: string }), discriminator: { propertyName: "kind" } };

  test.each([
    ["with branches", (names) => ({ ...parent, oneOf: names.map(ref) })],
    ["with heirs alone", () => parent],
  ])("%s names each branch, and a new one is reported", async (_, petOf) => {
    const schemasOf = (...names) => ({ Pet: petOf(names), ...Object.fromEntries(names.map((name) => [name, heir])) });
    const copy = (value) => JSON.parse(JSON.stringify(value));
    expect(await check(ref("Pet"), Pet, copy(schemasOf("Cat", "Dog")))).toEqual([]);
    expect(await check(ref("Pet"), Pet, copy(schemasOf("Cat", "Dog", "Bird")))).toEqual(naming('kind may be "Bird"'));
  });
});

test("a new branch that the SDK has nothing like is named", async () => {
  const schemas = { Cat: object({ lives: integer }), Bird: object({ wings: integer }) };
  const sdk = z.union([z.object({ lives: z.int() }), z.object({ bark: z.string() })]);
  expect(await check({ oneOf: [ref("Cat"), ref("Bird")] }, sdk, schemas)).toEqual(naming("in the branch Bird"));
});

test("fields that exclude each other are not tried together", async () => {
  const schema = { ...object({}, { a: string, b: string }), oneOf: [{ required: ["a"] }, { required: ["b"] }] };
  const Either = z.object({ a: z.string().optional(), b: z.string().optional() }).refine(({ a, b }) => !a !== !b);
  expect(await check(schema, Either)).toEqual([]);
});

test("a circular schema is followed into itself", async () => {
  const schemas = { Node: object({ id: integer }, { children: list(ref("Node")) }) };
  const Node = z.object({ id: z.int(), children: z.lazy(() => z.array(Node)).optional() });
  const Shallow = z.object({ id: z.int(), children: z.array(z.object({ id: z.string() })).optional() });
  expect(await check(ref("Node"), Node, schemas)).toEqual([]);
  expect(await check(ref("Node"), Shallow, schemas)).toEqual(naming("children[0].id may be 1"));
});

test("among more places than can be tried, a schema is still tried where the SDK checks it", async () => {
  const schemas = { Level40: object({ end: integer }) };
  let sdk = z.object({ end: z.string() });
  for (let level = 39; level >= 0; level--) {
    const next = () => ref(`Level${level + 1}`);
    schemas[`Level${level}`] = object({}, { ignored: next(), next: next() });
    sdk = z.object({ next: sdk.optional() });
  }
  expect(await check(ref("Level0"), sdk, schemas)).toEqual(naming(`${"next.".repeat(40)}end may be 1`));
});

test("a value that is taken on trust refuses nothing", async () => {
  expect(await check(object({}, { id: integer }), undefined)).toEqual([]);
});

test("the client's own JSON serializer reads the bodies", async () => {
  const request = clientWith({ json: json({ bigint: false }) }).request("pets");
  const document = answering({ 200: content({ ...integer, format: "int64" }) });
  expect(await messagesOf(document, [request.receive(z.number()).asJson(200)])).toEqual([]);
});

describe("statuses", () => {
  const empty = { description: "" };
  const Problem = z.object({ title: z.string() });
  const problem = content(object({ title: string }));
  const ok = pets.receiveNoContent(200);

  test.each([
    ["a code", { 404: empty }, ok, "404"],
    ["a class", { "4XX": empty }, ok.receiveNoContent(404), "4xx"],
    ["the default", { default: empty }, ok.receiveNoContent("4xx"), "default"],
  ])("%s that is not declared is reported", async (_, responses, request, status) => {
    expect(await findDrift(answering({ 200: empty, ...responses }), [request])).toEqual([
      { kind: "status", operation: "GET /pets", message: `GET /pets: the status ${status} is not declared` },
    ]);
  });

  test.each([
    ["a new code inside a class", { 429: problem }, ok.receive(Problem).asJson("4xx")],
    ["one whose body is not described", { 429: empty }, ok.receive(Problem).asJson("4xx")],
    ["a code inside a range", { 402: problem }, ok.receive(Problem).asJson("400-403")],
    ["a code that default takes", { 503: problem }, ok.receive(Problem).asJson("default")],
    ["a default that two classes take", { default: problem }, ok.receive(Problem).asJson("4xx", "5xx")],
    ["a status that only the SDK has", {}, ok.receive(Problem).asJson(404)],
  ])("%s is not reported", async (_, responses, request) => {
    expect(await messagesOf(answering({ 200: empty, ...responses }), [request])).toEqual([]);
  });

  test("a body that the class refuses is reported under its own code", async () => {
    const document = answering({ 200: empty, 422: content(object({ errors: list(string) })) });
    const messages = await messagesOf(document, [ok.receive(Problem).asJson("4xx")]);
    expect(messages).toEqual(naming("in the 422 response, title may be absent"));
  });

  test("a default that stands alone is the success", async () => {
    const request = pets.receive(z.array(z.int())).asJson(200).receive(Problem).asJson("default");
    expect(await messagesOf(answering({ default: content(list(integer)) }), [request])).toEqual([]);
    expect(await messagesOf(answering({ default: content(list(string)) }), [request])).toEqual(naming("[0]"));
  });

  test.each([
    ["no body", empty, "has no body"],
    ["another format", content(string, "text/csv"), "is text/csv, where the SDK expects application/json"],
  ])("a response that now has %s is reported", async (_, response, text) => {
    expect(await messagesOf(answering({ 200: response }), [pets.receive().asJson(200)])).toEqual(naming(text));
  });

  test("orText takes another format, and reports JSON that it would no longer read as a value", async () => {
    const request = ok.receive(Problem).orText().asJson("5xx");
    const responses = { 200: empty, 500: problem, 502: content(string, "text/html"), 503: empty };
    expect(await messagesOf(answering(responses), [request])).toEqual([]);
    const drifted = answering({ ...responses, 500: content(object({ title: integer })) });
    expect(await messagesOf(drifted, [request])).toEqual(
      naming("title may be 1 or 37, which the SDK reads only as text"),
    );
  });
});

describe("other formats", () => {
  const Pet = z.object({ name: z.string(), kind: z.enum(["cat"]) });
  const pet = (...kinds) => object({ name: string, kind: { enum: kinds } });

  test.each([
    ["application/vnd.pets+json", pets.receive(Pet).asJson(200)],
    ["*/*", pets.receive(Pet).asJson(200)],
    ["application/yaml", pets.receive(Pet).as(yaml(), 200)],
    ["application/yaml", pets.receive(Pet).as([json(), yaml()], 200)],
    ["application/xml", pets.receive(z.object({ Pet })).as(xml(), 200)],
    ["text/event-stream", pets.receiveWith(events(Pet, { until: "[DONE]" }), 200)],
    ["application/x-ndjson", pets.receiveWith(jsonLines(Pet), 200)],
    ["application/json", pets.receiveWith({ decode: async (response) => Pet.parse(await response.json()) }, 200)],
  ])("%s goes through the request's decoder", async (type, request) => {
    const documentWith = (...kinds) => answering({ 200: content(ref("Pet"), type) }, { Pet: pet(...kinds) });
    expect(await messagesOf(documentWith("cat"), [request])).toEqual([]);
    expect(await messagesOf(documentWith("cat", "dog"), [request])).toEqual(naming('kind may be "dog"'));
  });

  test("XML has the attributes, names and wrappers that the document gives it", async () => {
    const tags = { ...list({ ...string, xml: { name: "tag" } }), xml: { wrapped: true } };
    const id = { ...integer, xml: { attribute: true } };
    const Tags = z.object({ tag: z.array(z.string()) });
    const request = pets
      .receive(z.object({ pet: z.object({ "@id": z.coerce.number(), tags: Tags }) }))
      .as(xml({ lists: ["pet/tags/tag"] }), 200);
    const documentWith = (schema) => answering({ 200: content({ ...schema, xml: { name: "pet" } }, "text/xml") });
    expect(await messagesOf(documentWith(object({ id, tags })), [request])).toEqual([]);
    expect(await messagesOf(documentWith(object({ tags }, { id })), [request])).toEqual(naming("id may be absent"));
  });

  test("of several JSON types, the one that Accept names is checked", async () => {
    const types = { "application/json": { schema: pet("cat") }, "application/vnd.v2+json": { schema: pet("dog") } };
    const document = answering({ 200: { content: types } });
    const request = pets.receive(Pet).asJson(200);
    expect(await messagesOf(document, [request])).toEqual([]);
    expect(await messagesOf(document, [request.header("accept", "application/vnd.v2+json")])).toEqual(naming("dog"));
  });

  test("headers are varied apart from the body", async () => {
    const Meta = z.object({ etag: z.string(), "x-left": z.coerce.number() });
    const request = pets.receive(Pet).withHeaders(Meta).asJson(200);
    const headers = { ETag: { required: true, schema: string }, "X-Left": { required: true, schema: integer } };
    const checked = (headers, schema) => messagesOf(answering({ 200: { ...content(schema), headers } }), [request]);
    expect(await checked(headers, pet("cat"))).toEqual([]);
    expect(await checked({ ...headers, ETag: { schema: string } }, pet("cat"))).toEqual(naming("etag may be absent"));
    expect(await checked({ "X-Left": { required: true, schema: string } }, pet("dog"))).toEqual(
      naming("the header etag may be absent", 'the header x-left may be "string"', 'kind may be "dog"'),
    );
  });

  test("saveTo writes nothing", async () => {
    const folder = mkdtempSync(join(tmpdir(), "restface-drift-"));
    const request = pets.receiveWith(saveTo({ directory: join(folder, "downloads") }), 200);
    expect(await messagesOf(answering({ 200: content(pet("cat")) }), [request])).toEqual([]);
    expect(existsSync(join(folder, "downloads"))).toBe(false);
    rmSync(folder, { recursive: true });
  });

  test("a decoder cannot send", async () => {
    const decoder = { decode: ({ request }) => request.call.send({ url: request.url }) };
    const messages = await messagesOf(answering({ 200: content(string) }), [pets.receiveWith(decoder, 200)]);
    expect(messages).toEqual(naming("findDrift() sends nothing"));
  });
});
