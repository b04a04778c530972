import { mkdirSync, mkdtempSync, rmSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, describe, expect, test, vi } from "vitest";
import { loadDocument } from "../../../src/openapi/document/load.js";
import { content, documentOf, integer, object, ref, string } from "../drift/small-api.js";

const root = mkdtempSync(join(tmpdir(), "restface-documents-"));
afterAll(() => rmSync(root, { recursive: true }));

/** Writes files to a new folder, and gives the path of the first. */
function saved(files) {
  const folder = mkdtempSync(join(root, "case-"));
  for (const [name, value] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), value.constructor === Object ? JSON.stringify(value) : value);
  }
  return join(folder, Object.keys(files)[0]);
}

const answering = (schema, schemas, version) =>
  documentOf({ "/pets": { get: { responses: { 200: content(schema) } } } }, schemas, version);
const schemaOf = async (source) => (await loadDocument(source)).operations[0].responses[0].content[0].schema;
const refusal = (text, code = "usage") => ({ code, message: expect.stringContaining(text) });

const texts = {
  JSON: '{\n  "openapi": "3.0.3",\n  "info": { "title": "Café €" },\n  "paths": { "/pets": { "get": {} } }\n}\n',
  YAML: "# Pets\n---\nopenapi: 3.0\ninfo:\n  title: Café €\npaths:\n  /pets:\n    get: {}\n",
};
const utf16 = (text) => Buffer.from(text, "utf16le");

describe.each(Object.entries(texts))("%s", (_, text) => {
  test.each([
    ["as text", () => text],
    ["as bytes", () => Buffer.from(text)],
    ["by a file URL", () => pathToFileURL(saved({ "a b": text }))],
    ["with a BOM", () => saved({ a: `\ufeff${text}` })],
    ["with CRLF", () => saved({ a: text.replaceAll("\n", "\r\n") })],
    ["with CR", () => saved({ a: text.replaceAll("\n", "\r") })],
    ["in UTF-16LE", () => saved({ a: utf16(`\ufeff${text}`) })],
    ["in UTF-16BE", () => saved({ a: utf16(`\ufeff${text}`).swap16() })],
    ["in UTF-16 without a BOM", () => saved({ a: utf16(text) })],
    ["in windows-1252", () => saved({ a: Buffer.from(text.replace("€", "\x80"), "latin1") })],
  ])("is read %s", async (_, source) => {
    expect(await loadDocument(source())).toMatchObject({
      title: "Café €",
      operations: [{ method: "GET", path: "/pets" }],
    });
  });
});

test("YAML's aliases and merges are read, and its dates stay text", async () => {
  const { schemas } = await loadDocument(
    "openapi: 3.1.0\ncomponents:\n  schemas:\n    A: &a { type: string, enum: [2024-01-15, no] }\n    B: { <<: *a, format: date }\n",
  );
  expect(schemas[1]).toMatchObject({ name: "B", format: "date", values: ["2024-01-15", "no"] });
});

test.each([
  ["an empty file", "", "the file is empty"],
  ["JSON with a comma too many", '{\n  "openapi": "3.0.0",\n}', "api:3:1: this is not valid JSON"],
  [
    "JSON with a stray word",
    '{\n  "openapi": "3.0.0",\n  "paths": oops,\n  "info": {}\n}',
    "api:3:12: this is not valid JSON",
  ],
  ["JSON that is cut short", '{\n  "openapi":', "api:2:13: this is not valid JSON"],
  ["YAML with a key twice", "openapi: 3.0.0\npaths: {}\npaths: {}\n", "at line 3"],
  ["another kind of file", "name: pets\n", 'it has no "openapi" or "swagger" field'],
  ["another version", { openapi: "4.0.0" }, "api#/openapi: the version 4.0.0 cannot be read"],
  ["paths of the wrong type", { openapi: "3.0.0", paths: "none" }, "#/paths: it must be an object, and is a string"],
  [
    "a nameless parameter",
    documentOf({ "/a": { get: { parameters: [{}] } } }),
    "#/paths/~1a/get/parameters/0: a parameter needs a name",
  ],
  [
    "a reference to nothing",
    answering(ref("Pet")),
    "~1json/schema: its $ref leads to #/components/schemas/Pet, which does not",
  ],
  ["a reference to what every object inherits", answering(ref("constructor")), "which does not exist"],
  ["a circle of references", answering(ref("A"), { A: ref("B"), B: ref("A") }), "leads in a circle"],
  ["a reference to a URL", answering({ $ref: "http://127.0.0.1:9/pet.json" }), "nothing is fetched"],
  [
    "a reference to a missing file",
    answering({ $ref: "pet.json" }),
    "pet.json, which cannot be read: there is no such file",
  ],
  ["a reference to a folder", answering({ $ref: "." }), "which is not a file"],
])("%s is refused with its place and cause", async (_, value, text) => {
  await expect(loadDocument(saved({ api: value }))).rejects.toMatchObject(refusal(text));
});

describe("other files", () => {
  test("are followed from the file that refers to them, and back", async () => {
    const pet = await schemaOf(
      saved({
        "api.json": answering({ $ref: "models/my%20pet.yaml" }, { Id: integer }),
        "models/my pet.yaml":
          "properties:\n  id: { $ref: '../api.json#/components/schemas/Id' }\n  tag: { $ref: 'more.json#/Tag' }\n",
        "models/more.json": { Tag: object({ pet: { $ref: "my pet.yaml" } }) },
      }),
    );
    expect(pet.properties.get("id")).toMatchObject({ name: "Id", place: "#/components/schemas/Id" });
    expect(pet.properties.get("tag")).toMatchObject({ name: "Tag", place: "models/more.json#/Tag" });
    expect(pet.properties.get("tag").properties.get("pet")).toBe(pet);
  });

  test.each(["../secret.json", "%2E%2E/secret.json", "link.json", "linked/secret.json", "../absent.json"])(
    "are refused outside the folder, as by %s",
    async ($ref) => {
      const path = saved({ "api/api.json": answering({ $ref }), "secret.json": string });
      symlinkSync("../secret.json", join(dirname(path), "link.json"));
      symlinkSync("..", join(dirname(path), "linked"));
      await expect(loadDocument(path)).rejects.toMatchObject(refusal("outside the document's folder"));
    },
  );

  test("are refused when the document has no folder", async () => {
    await expect(loadDocument(answering({ $ref: "package.json" }))).rejects.toMatchObject(refusal("given by its path"));
  });
});

describe("limits", () => {
  const chain = (link) =>
    Object.fromEntries(Array.from({ length: 20_000 }, (_, index) => [`S${index}`, link(ref(`S${index + 1}`))]));
  const doubling = Array.from({ length: 40 }, (_, index) => `a${index + 1}: &a${index + 1} [*a${index}, *a${index}]`);

  test.each([
    ["deep JSON", `{"a":${"[".repeat(100_000)}${"]".repeat(100_000)}}`],
    ["deep YAML", `a: ${"[".repeat(100_000)}\n`],
    ["aliases that multiply", `a0: &a0 [1]\n${doubling.join("\n")}`],
    ["a long chain of allOf", answering(ref("S0"), { ...chain((next) => ({ allOf: [next] })), S20000: string })],
  ])("refuse %s", async (_, source) => {
    await expect(loadDocument(source)).rejects.toMatchObject({ code: "limit" });
  });

  test("refuse a large file", async () => {
    const path = saved({ api: "" });
    truncateSync(path, 2 ** 27 + 1);
    await expect(loadDocument(path)).rejects.toMatchObject(refusal("128 MiB", "limit"));
  });

  test("allow a long chain of properties", async () => {
    const { schemas } = await loadDocument(
      answering(ref("S0"), { ...chain((next) => object({ next })), S20000: string }),
    );
    expect(schemas).toHaveLength(20_001);
  });
});

test("an operation's parameters replace its path's, and each placeholder has one", async () => {
  const parameters = [
    { name: "limit", in: "query", schema: string },
    { name: "X-Id", in: "header" },
  ];
  const get = {
    parameters: [
      { name: "limit", in: "query", required: true },
      { name: "gone", in: "path" },
    ],
  };
  const { operations, notes } = await loadDocument(documentOf({ "/pets/{id}?v=2#list": { parameters, get } }));
  expect(operations[0]).toMatchObject({
    template: "/pets/{id}",
    fixedQuery: [["v", "2"]],
    parameters: [
      { name: "limit", required: true, style: "form", explode: true },
      { name: "X-Id", required: false, style: "simple", explode: false },
      { name: "id", in: "path", required: true },
    ],
  });
  expect(notes).toMatchObject([{ message: "the path has no {gone}" }]);
});

test.each([
  ["3.0.3", { ...string, nullable: true }, { types: ["string"], nullable: true }],
  ["3.1.0", { type: ["string", "null"] }, { types: ["string"], nullable: true }],
  ["3.1.0", { type: ["string", "null"], enum: ["a"] }, { values: ["a"], nullable: false }],
  ["3.1.0", { const: null }, { types: [], nullable: true }],
  ["3.0.3", { ...integer, enum: ["1"] }, { values: undefined }],
  ["3.0.3", { minimum: 1, exclusiveMinimum: true }, { bounds: { exclusiveMinimum: 1 } }],
  ["3.0.3", { ...ref("A"), maxLength: 1 }, { name: "A" }],
  ["3.1.0", { ...ref("A"), maxLength: 1 }, { allOf: [{ name: "A" }], bounds: { maxLength: 1 }, readOnly: true }],
  ["3.1.0", { $ref: "#a" }, { name: "A" }],
])("in %s, %j is read as %j", async (version, schema, expected) => {
  expect(await schemaOf(answering(schema, { A: { ...string, $anchor: "a", readOnly: true } }, version))).toMatchObject(
    expected,
  );
});

test("Swagger 2.0 without its package gives the install command", async () => {
  vi.doMock("swagger2openapi", () => Promise.reject(new Error("not installed")));
  await expect(loadDocument({ swagger: "2.0" })).rejects.toMatchObject(
    refusal("npm install --save-dev swagger2openapi"),
  );
  vi.doUnmock("swagger2openapi");
});

test("Swagger 2.0 is upgraded, with its other files", async () => {
  const ids = { name: "ids", in: "query", type: "array", items: integer };
  const document = await loadDocument(
    saved({
      "api.json": {
        swagger: "2.0",
        host: "pets.example.com",
        basePath: "/v1",
        schemes: ["http", "https"],
        produces: ["application/xml"],
        securityDefinitions: { user: { type: "basic" } },
        parameters: { Photo: { name: "photo", in: "formData", type: "file", required: true } },
        definitions: { Pet: { ...object({ id: integer }), "x-nullable": true } },
        paths: {
          "/pets": {
            parameters: [ids, { ...ids, name: "tabs", collectionFormat: "tsv" }],
            put: { parameters: [{ name: "pet", in: "body", schema: { $ref: "#/definitions/Pet" } }], responses: {} },
            post: {
              produces: ["application/json"],
              parameters: [
                { $ref: "#/parameters/Photo" },
                { name: "tags", in: "formData", type: "array", items: string },
              ],
              responses: { 200: { $ref: "more.json#/Made" } },
            },
          },
        },
      },
      "more.json": { Made: { description: "", schema: { $ref: "api.json#/definitions/Pet" } } },
    }),
  );
  const [put, post] = document.operations;
  const [pet] = document.schemas;
  expect(document).toMatchObject({ servers: ["https://pets.example.com/v1"], securitySchemes: [{ scheme: "basic" }] });
  expect(pet).toMatchObject({ name: "Pet", place: "#/definitions/Pet", nullable: true });
  expect(put.parameters).toMatchObject([{ style: "form", explode: false }, { style: "tabDelimited" }]);
  expect(put.body.content[0].schema).toBe(pet);
  expect(post.responses[0].content).toMatchObject([{ mediaType: "application/json", schema: pet }]);
  expect(post.body.content).toMatchObject([{ mediaType: "multipart/form-data" }]);
  expect(Object.fromEntries(post.body.content[0].schema.properties)).toMatchObject({
    photo: { format: "binary" },
    tags: { items: { types: ["string"] } },
  });
});
