import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { serve } from "../../support/server.js";
import {
  answering,
  compileTimeout,
  complaints,
  content,
  drafted,
  integer,
  listOf,
  object,
  ref,
  text,
} from "./drafted.js";

/** Each value is read as it is, with nothing lost, or is refused. */
function expectToRead(schema, { allowed, refused }) {
  for (const value of allowed) expect(schema.parse(value)).toEqual(value);
  for (const value of refused) expect(schema.safeParse(value).success, JSON.stringify(value)).toBe(false);
}

const tagged = (kind, fields) => object({ kind: { type: "string", enum: [kind] }, ...fields });

test.each([
  ["an empty name in required asks for nothing", object({ a: text }, [""]), [{}, { a: "" }], [{ a: 1 }]],
  ["a field with an empty name can be required", object({ "": text }, [""]), [{ "": "" }], [{}]],
  [
    "unknown fields are kept",
    { ...object({ a: text }), additionalProperties: false },
    [{ a: "", b: 1 }],
    [{}, { a: 1 }],
  ],
  ["bounds are not enforced", { ...text, maxLength: 1, pattern: "^a$", format: "email" }, ["long"], [1]],
  ["a date-time has any offset", { ...text, format: "date-time" }, ["2024-05-01T09:30:00+02:00"], [1]],
  ["an int64 may be a bigint", { ...integer, format: "int64" }, [1, 1e18, 2n ** 63n - 1n], ["1", 1.5]],
  ["an enum's values take its type", { ...text, enum: ["auto", 720, true] }, ["auto", "720", "true"], [720]],
  ["an enum's values lose their quotes", { ...integer, enum: [1, "2", "many"] }, [1, 2], ["2", "many"]],
  ["a huge bound foresees a bigint", { ...integer, maximum: 2 ** 63 }, [2n ** 60n], [null]],
  ["nullable adds null to an enum", { ...text, enum: ["a", "b"], nullable: true }, ["a", null], [1]],
  ["nullable counts beside allOf", { allOf: [object({ a: text })], nullable: true }, [null, { a: "" }], [{}]],
  ["an enum may mix types", { enum: ["a", 1, true] }, ["a", 1, true], [false]],
  ["a map checks its values", { type: "object", additionalProperties: integer }, [{}, { a: 1 }], [{ a: "" }]],
  [
    "a map may have named fields",
    { ...object({ a: text }), additionalProperties: integer },
    [{ a: "", b: 1 }],
    [{ a: "", b: "" }],
  ],
  [
    "allOf may require another part's field",
    { allOf: [object({ a: text }, []), { required: ["a"] }] },
    [{ a: "" }],
    [{}, { a: 1 }],
  ],
  [
    "allOf merges a field of both parts",
    { allOf: [object({ a: object({ x: text }) }), object({ a: object({ y: text }) })] },
    [{ a: { x: "", y: "" } }],
    [{ a: { y: "" } }],
  ],
  [
    "oneOf takes a value that fits two branches",
    { oneOf: [object({ a: text }), object({ b: text })] },
    [{ a: "", b: "" }],
    [{}],
  ],
  [
    "fields beside oneOf hold for each branch",
    { ...object({ id: integer }), oneOf: [object({ a: text }), object({ b: text })] },
    [{ id: 1, b: "" }],
    [{ b: "" }, { id: 1 }],
  ],
  [
    "without a type, an example shows another",
    { properties: { a: text }, example: [] },
    [{ a: "" }, []],
    [{ a: 1 }, 1],
  ],
  ["without a type, items and properties both count", { properties: { a: text }, items: text }, [{}, [""]], [[1]]],
  ["an allOf with no type in any part allows null", { allOf: [{ properties: { a: text } }] }, [null, {}], [{ a: 1 }]],
  [
    "an optional field named toString may be absent",
    object({ toString: text, a: text }, []),
    [{}, { toString: "x" }],
    [{ a: 1 }],
  ],
])("%s", async (_, schema, allowed, refused) => {
  const { sdk } = await drafted({ schemas: { Value: schema } });
  expectToRead(sdk.Value, { allowed, refused });
});

test("a number is read as a number, however large and whole", async () => {
  const get = answering(object({ size: { type: "number" } }));
  const { sdk, folder } = await drafted({ paths: { "/a": { get } } });
  const server = await serve(() => ({ json: { size: 1e16 } }));
  expect(await new sdk.ApiClient({ baseUrl: server.url }).a().get().fetchValue()).toEqual({ size: 1e16 });
  expectToRead(sdk.GetAResponse, { allowed: [{ size: 1.5 }], refused: [{ size: "1" }, { size: null }, {}] });
  writeFileSync(
    join(folder, "use.ts"),
    'export const half = (size: import("./index.js").JsonNumber): number => size / 2;',
  );
});

test("a base schema with a discriminator keeps the fields of its subtypes, and the summary says so", async () => {
  const Pet = { ...object({ kind: text }), discriminator: { propertyName: "kind", mapping: { cat: ref("Cat").$ref } } };
  const { sdk, summary } = await drafted({
    schemas: { Pet, Cat: { allOf: [ref("Pet"), object({ lives: integer })] } },
  });
  expectToRead(sdk.Pet, { allowed: [{ kind: "cat", lives: 9 }, { kind: "new" }], refused: [{}] });
  expect(summary).toMatch(/gives no union.*\n +#\/components\/schemas\/Pet/);
});

test("the forms of OpenAPI 3.1 are read", async () => {
  const Value = object({
    a: { type: ["string", "null"] },
    b: { const: 1 },
    c: { anyOf: [ref("Name"), { type: "null" }] },
  });
  const { sdk } = await drafted({ openapi: "3.1.0", schemas: { Value, Name: text } });
  expectToRead(sdk.Value, { allowed: [{ a: null, b: 1, c: null }], refused: [{ a: "", b: 2, c: "" }] });
});

test("cycles are checked at every depth, through lists, maps, unions and allOf", async () => {
  const { sdk } = await drafted({
    paths: { "/tree": { get: answering(ref("Folder")) } },
    schemas: {
      Entry: object({ name: text, parent: ref("Folder") }, ["name"]),
      Folder: { allOf: [ref("Entry"), object({ entries: listOf(ref("Entry")) })] },
      Json: { oneOf: [text, listOf(ref("Json")), { type: "object", additionalProperties: ref("Json") }] },
      Chain: object({ next: { allOf: [ref("Chain"), object({ index: integer })] } }, []),
      Inline: object({ node: object({ again: { $ref: "#/components/schemas/Inline/properties/node" } }, []) }),
    },
  });
  const folder = (name) => ({ name: "a", entries: [{ name: "b", parent: { name, entries: [] } }] });
  expectToRead(sdk.Folder, { allowed: [folder("c")], refused: [folder(1)] });
  expectToRead(sdk.Json, { allowed: [[{ a: ["b"] }]], refused: [[{ a: [1] }]] });
  expectToRead(sdk.Chain, {
    allowed: [{ next: { index: 1, next: { index: 2 } } }],
    refused: [{ next: { index: 1, next: {} } }],
  });
  expectToRead(sdk.Inline, {
    allowed: [{ node: { again: { again: {} } } }],
    refused: [{ node: { again: { again: 1 } } }],
  });
});

test("a discriminator's mapping picks the branch, in the types too", async () => {
  const discriminator = { propertyName: "kind", mapping: { cat: ref("Cat").$ref, dog: ref("Dog").$ref } };
  const { sdk, folder } = await drafted({
    schemas: {
      Pet: { ...object({ kind: text }), oneOf: [ref("Cat"), ref("Dog")], discriminator },
      Cat: { allOf: [ref("Pet"), object({ lives: integer })] },
      Dog: { allOf: [ref("Pet"), object({ barks: { type: "boolean" } })] },
    },
  });
  expectToRead(sdk.Pet, {
    allowed: [
      { kind: "cat", lives: 9 },
      { kind: "dog", barks: true },
    ],
    refused: [{ kind: "dog", lives: 9 }],
  });
  const use = 'export const lives = (pet: import("./index.js").Pet): number => (pet.kind === "cat" ? pet.lives : 1);';
  writeFileSync(join(folder, "use.ts"), use);
});

test("a recursive union with a discriminator tries one branch at each level", async () => {
  const Term = { oneOf: [ref("Not"), ref("Group"), ref("Word")], discriminator: { propertyName: "kind" } };
  const [Not, Group] = ["not", "group"].map((kind) => tagged(kind, { term: ref("Term") }));
  const { sdk } = await drafted({ schemas: { Term, Not, Group, Word: tagged("word", {}) } });
  const nested = (depth) => (depth ? { kind: "group", term: nested(depth - 1) } : { kind: "word" });
  expectToRead(sdk.Term, { allowed: [nested(60)], refused: [{ kind: "not" }] });
});

test("a request needs no readOnly field, and a response no writeOnly one, at any depth", async () => {
  const User = object({ id: { ...integer, readOnly: true }, name: text, password: { ...text, writeOnly: true } });
  const post = { requestBody: { ...content(ref("Team")), required: true }, ...answering(ref("Team")) };
  const { sdk, calls } = await drafted({
    paths: { "/teams": { post } },
    schemas: { User, Team: object({ users: listOf(ref("User")) }) },
  });
  const server = await serve(() => ({ json: { users: [{ id: 1, name: "a" }] } }));
  const [request] = calls(new sdk.ApiClient({ baseUrl: server.url }));
  expect(await request.fetchValue()).toEqual({ users: [{ id: 1, name: "a" }] });
  expect(Object.keys(JSON.parse(server.seen[0].text).users[0]).sort()).toEqual(["name", "password"]);
  expectToRead(sdk.UserInput, { allowed: [{ name: "a", password: "b" }], refused: [{ id: 1, name: "a" }] });
  expectToRead(sdk.User, { allowed: [], refused: [{ name: "a" }] });
});

test("a schema is written once, however often the document repeats it", async () => {
  const address = object({ street: text, zone: { ...text, enum: ["north", "east", "west"] } });
  const { code } = await drafted({
    paths: {
      "/a": { get: answering(listOf(address)) },
      "/b": { get: answering(object({ home: { ...address, nullable: true } })) },
    },
    schemas: {
      Shop: object({ at: address, all: listOf(address) }),
      Big: { allOf: [ref("Shop"), object({ floors: integer })] },
    },
  });
  for (const word of ["street: z", "street: string", '"north"', "all: z"])
    expect(code.split(word), word).toHaveLength(2);
});

test("names that collide, with each other or with the language's, stay apart", async () => {
  const names = [
    "user",
    "User",
    "user-",
    "Error",
    "Record",
    "z",
    "ApiClient",
    "ApiRequest",
    "class",
    "2fa",
    "用户",
    "UsersInterface",
    "?",
  ];
  const schemas = Object.fromEntries(names.map((name, index) => [name, object({ [`field${index}`]: text })]));
  const { sdk } = await drafted({ schemas, paths: { "/users": { get: answering(ref("UsersInterface")) } } });
  expect(Object.keys(sdk)).toHaveLength(names.length + 1);
  expectToRead(sdk.User, { allowed: [{ field1: "" }], refused: [{ field0: "" }] });
  expectToRead(sdk.ErrorModel, { allowed: [{ field3: "" }], refused: [{}] });
});

test("a long chain of schemas, each using the next twice, gives code of linear size", async () => {
  const link = (index) => [
    `Link${index}`,
    object({ left: ref(`Link${index + 1}`), right: ref(`Link${index + 1}`) }, []),
  ];
  const schemas = { ...Object.fromEntries(Array.from({ length: 120 }, (_, index) => link(index))), Link120: text };
  const { sdk, code } = await drafted({ schemas, paths: { "/links": { get: answering(ref("Link0")) } } });
  expect(code.length).toBeLessThan(40_000);
  expectToRead(sdk.Link0, { allowed: [{ left: { right: {} } }], refused: [{ left: { right: 1 } }] });
});

test.each([
  ["objects", 25, (inner) => object({ inner }, [])],
  ["lists of objects", 13, (inner) => object({ inner: listOf(inner) }, [])],
])("optional %s that nest %i deep get a type that is written out", async (_, depth, wrap) => {
  const schema = Array.from({ length: depth }).reduce(wrap, text);
  const { code } = await drafted({ paths: { "/a": { get: answering(schema) } } });
  expect(code).toContain("z.ZodType<");
});

test("every draft above compiles", { timeout: compileTimeout }, () => {
  expect(complaints()).toEqual([]);
});
