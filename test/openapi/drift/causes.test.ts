import { retry } from "restface";
import { findDrift } from "restface/openapi";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { client, content, documentOf, integer, list, messagesOf, object, ref, string } from "./small-api.js";

const getting = (schema, schemas) => documentOf({ "/a": { get: { responses: { 200: content(schema) } } } }, schemas);
const reading = (schema, path = "a") => client.request(path).receive(schema).asJson(200);

test("drifts with one cause have one schema and path", async () => {
  const schemas = {
    Base: object({}, { id: integer }),
    Owner: {
      allOf: [ref("Base"), object({ role: ref("Role"), address: object({ zip: { ...string, nullable: true } }) })],
    },
    Role: { enum: ["admin", "added"] },
  };
  const paths = {
    "/a": { get: { responses: { 200: content(list(ref("Owner"))) } } },
    "/b": { get: { responses: { 200: content(object({ owner: ref("Owner") })) } } },
    "/c": { post: { requestBody: content(object({ owner: ref("Owner") })) } },
  };
  const Owner = z.object({ id: z.int(), role: z.enum(["admin"]), address: z.object({ zip: z.string() }) });
  const post = client.request("c").postJson({ owner: { id: "1", role: "admin", address: { zip: "" } } });
  const drifts = await findDrift(documentOf(paths, schemas), [
    reading(z.array(Owner)),
    reading(z.object({ owner: Owner }), "b"),
    post,
  ]);
  expect(drifts).toHaveLength(7);
  expect([...new Set(drifts.map(({ schema, path }) => `${schema} ${path}`))].sort()).toEqual([
    "Base id",
    "Owner address.zip",
    "Role ",
  ]);
});

describe("a required text with the pattern", () => {
  const documentWith = (pattern) =>
    getting(object({ code: { ...string, pattern }, count: { ...integer, nullable: true } }));
  const hidden = expect.stringContaining("count may be null");

  test.each([
    ["^[а-я]+$", /^[а-я]+$/],
    ["^[\\u4e00-\\u9fa5]{2}$", /^[\u4e00-\u9fa5]{2}$/],
    ["/^[A-Z]{3}$/", /^[A-Z]{3}$/],
    ["/^[a-z]\\d$/i", /^[a-z]\d$/i],
    ["^(?=a)b$", /./],
  ])("%s hides no other drift", async (pattern, expression) => {
    const request = reading(z.object({ code: z.string().regex(expression), count: z.int() }));
    expect(await messagesOf(documentWith(pattern), [request])).toEqual([hidden]);
  });

  test("that no sample meets is reported as unchecked where the SDK has it too", async () => {
    const request = reading(z.object({ code: z.string().regex(/^(?=a)b$/), count: z.int() }));
    const drifts = await findDrift(documentWith("^(?=a)b$"), [request]);
    expect(drifts.map(({ kind, message }) => [kind, message])).toEqual([
      ["unchecked", expect.stringContaining("code is not checked")],
      ["response", hidden],
    ]);
  });

  test("that no sample meets hides no fault deep in a request", async () => {
    const schema = object({ code: { ...string, pattern: "^(?=a)b$" }, inner: object({ count: integer }) });
    const request = client.request("a").postJson({ code: "b", inner: { count: "1" } });
    const document = documentOf({ "/a": { post: { requestBody: content(schema) } } });
    expect(await messagesOf(document, [request])).toEqual([expect.stringContaining("inner.count")]);
  });
});

test.each([
  [ref("Huge"), z.object({}), "the body"],
  [object({}, { part: ref("Huge") }), z.object({ part: z.object({}).optional() }), "part"],
])("a part of %j for which no value is found is reported as unchecked", async (schema, sdkSchema, field) => {
  const document = getting(schema, { Huge: object({ ids: { ...list(integer), minItems: 1e9 } }) });
  expect(await findDrift(document, [reading(sdkSchema)])).toMatchObject([
    { kind: "unchecked", message: expect.stringContaining(`${field} is not checked`) },
  ]);
  expect(await findDrift(document, [reading(z.unknown())])).toEqual([]);
});

test.each([
  [{ explode: false }, {}, ["a", "b"], true],
  [{ style: "pipeDelimited", explode: false }, {}, ["a", "b"], true],
  [{ explode: false }, { style: "pipeDelimited", explode: false }, ["a", "b"], true],
  [{ style: "pipeDelimited", explode: false }, { explode: false }, ["a", "b"], true],
  [{}, { explode: false }, ["a", "b"], true],
  [{}, {}, ["a,b"], false],
  [{ explode: false }, { explode: false }, ["a|b", "c"], false],
])("a list sent as %j, where the document has %j, with %j drifts: %s", async (sent, documented, ids, drifts) => {
  const parameters = [{ name: "ids", in: "query", schema: list(string), ...documented }];
  const messages = await messagesOf(documentOf({ "/a": { get: { parameters } } }), [
    client.request("a").query({ ids }, sent),
  ]);
  expect(messages).toEqual(drifts ? [expect.stringContaining("the query parameter ids")] : []);
});

test.each([
  ["post", "Idempotency-Key", { idempotencyKey: true }, false],
  ["post", "X-Key", { idempotencyKey: { header: "X-Key" } }, false],
  ["post", "X-Key", { idempotencyKey: true }, true],
  ["post", "Idempotency-Key", {}, true],
  ["put", "Idempotency-Key", { idempotencyKey: true }, true],
])("a %s that requires %s, under retry(%j), lacks it: %s", async (method, name, policy, lacks) => {
  const parameters = [{ name, in: "header", required: true, schema: string }];
  const request = client.request("a")[method]().use(retry(policy));
  const messages = await messagesOf(documentOf({ "/a": { [method]: { parameters } } }), [request]);
  expect(messages).toEqual(lacks ? [expect.stringContaining("is required, and missing")] : []);
});

test("a tag that no mapping has is held to the defaultMapping in a request", async () => {
  const discriminator = { propertyName: "kind", mapping: { cat: "Cat" }, defaultMapping: "Other" };
  const schemas = { Cat: object({ kind: string }), Other: object({ legs: integer }, { kind: string }) };
  const requestBody = content({ oneOf: [ref("Cat"), ref("Other")], discriminator });
  const document = documentOf({ "/a": { post: { requestBody } } }, schemas, "3.2.0");
  const messagesFor = (body) => messagesOf(document, [client.request("a").postJson(body)]);
  expect(await messagesFor({ kind: "bird", legs: 2 })).toEqual([]);
  expect(await messagesFor({ kind: "bird" })).toEqual([expect.stringContaining("lacks the required field legs")]);
});

test("an object that requires itself allows no value, and so has no drift", async () => {
  const document = getting(ref("Endless"), { Endless: object({ next: ref("Endless") }) });
  expect(await findDrift(document, [reading(z.object({}))])).toEqual([]);
});
