import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { findDrift } from "restface/openapi";
import { expect, test } from "vitest";
import { failure, serve } from "../../support/server.js";
import {
  compileTimeout,
  complaints,
  documentOf,
  drafted,
  integer,
  listOf,
  noContent,
  object,
  text,
} from "./drafted.js";

const json = "application/json";
const form = "application/x-www-form-urlencoded";
const multipart = "multipart/form-data";
const mergePatch = "application/merge-patch+json";
const jsonPatch = "application/json-patch+json";
const file = { ...text, format: "binary" };
const color = object({ r: integer });

/** A drafted operation that takes this content, at a server that responds 415 to the types in `unsupported`. */
async function operationWith(method, content, unsupported = []) {
  const parts = {
    openapi: "3.1.0",
    paths: { "/a": { [method]: { ...noContent, requestBody: { required: true, content } } } },
  };
  const { sdk, summary, calls, folder } = await drafted(parts);
  const server = await serve(({ headers }) => ({ status: unsupported.includes(headers["content-type"]) ? 415 : 204 }));
  const a = new sdk.ApiClient({ baseUrl: server.url }).a();
  expect(await findDrift(documentOf(parts), calls(new sdk.ApiClient()))).toEqual([]);
  async function send(body) {
    await a[method](body).fetchValue();
    const { headers, text, body: bytes } = server.seen.at(-1);
    return { type: headers["content-type"], text, parts: () => new Response(bytes, { headers }).formData() };
  }
  return { send, summary, folder, seen: server.seen };
}

const each = (schema, ...types) => Object.fromEntries(types.map((type) => [type, { schema }]));
const changes = [{ op: "replace", path: "/r", value: 2 }];

test.each([
  [["application/apply-patch+yaml", jsonPatch, "application/strategic-merge-patch+json", mergePatch], [], [mergePatch]],
  [[json, mergePatch], [], [mergePatch]],
  [[json, mergePatch], [mergePatch], [mergePatch, json]],
  [[jsonPatch, json], [], [json]],
  [[jsonPatch, json], [json], [json, mergePatch]],
  [["*/*"], [json], [json, mergePatch]],
])("where PATCH takes %j but not %j, an object is sent as %j", async (offered, unsupported, tried) => {
  const { send, seen } = await operationWith("patch", each(color, ...offered), unsupported);
  expect((await send({ r: 1 })).text).toBe('{"r":1}');
  expect(seen.map(({ headers }) => headers["content-type"])).toEqual(tried);
});

const change = object({ op: text, path: text });

test.each([
  [each({ type: "object" }, jsonPatch, mergePatch)],
  [each(object({ operations: listOf(change) }), jsonPatch)],
  [each(change, jsonPatch)],
  [each(listOf(change), json, jsonPatch)],
  [{ ...each(color, json), ...each(listOf(change), jsonPatch) }],
])("a JSON Patch is a list, where the document says %j", async (content) => {
  const { send } = await operationWith("patch", content);
  expect(await send(changes)).toMatchObject({ type: jsonPatch, text: JSON.stringify(changes) });
});

test.each([
  [[jsonPatch, "text/json", json, "application/*+json"], json],
  [["application/*+json; v=2.0", "application/json; v=2.0"], "application/json; v=2.0"],
])("a POST that takes %j sends %s", async (offered, type) => {
  const { send } = await operationWith("post", each(color, ...offered));
  expect((await send({ r: 1 })).type).toBe(type);
});

const profile = object({ nickname: { type: ["string", "null"] }, avatar: file }, []);

test("a body that may be JSON or multipart is JSON until it holds a file, so null arrives", async () => {
  const { send } = await operationWith("patch", each(profile, json, form, multipart));
  expect(await send({ nickname: null })).toMatchObject({ type: json, text: '{"nickname":null}' });
  const parts = await (await send({ nickname: "n", avatar: new File(["x"], "a.png") })).parts();
  expect([parts.get("nickname"), parts.get("avatar").name]).toEqual(["n", "a.png"]);
  expect((await failure(send({ nickname: null, avatar: new Blob() }), "usage")).message).toContain("nickname");
});

const address = { ...text, format: "uri" };

test.each([
  ["a field of JSON", each(object({ a: file }), json), []],
  ["a nullable field of JSON", each(object({ a: { anyOf: [file, { type: "null" }] } }), json), []],
  ["its URL", each(object({ a: address }), json, form, multipart), ['"url"']],
  ["its URL, in forms alone", each(object({ a: address }), form, multipart), ['"url"']],
  ["one or many", each(object({ a: { anyOf: [file, listOf(file)] } }), multipart), ["[new Blob([])]"]],
  ["a file or text", each(object({ a: { oneOf: [file, text] } }), multipart), ['"text"']],
  ["a map's value", each({ type: "object", additionalProperties: file }, multipart), []],
  [
    "a string with an image's type",
    { [multipart]: { schema: object({ a: text }), encoding: { a: { contentType: "image/png" } } } },
    ['"text"'],
  ],
])("a file that is described as %s is uploaded", async (_, content, otherValues) => {
  const { send, folder } = await operationWith("post", content);
  expect((await (await send({ a: new File(["x"], "a.txt") })).parts()).get("a").name).toBe("a.txt");
  const calls = ["new Blob([])", ...otherValues].map((value) => `new ApiClient().a().post({ a: ${value} });`);
  writeFileSync(join(folder, "program.ts"), ['import { ApiClient } from "./index.js";', ...calls].join("\n"));
});

test("a URL that may stand for a file is sent as JSON", async () => {
  const { send } = await operationWith("post", each(object({ a: address }), json, multipart));
  expect((await send({ a: "https://a.test/" })).type).toBe(json);
});

test("a Blob of another realm is a file", async () => {
  const blob = new Blob(["x"]);
  const foreign = runInNewContext("({ size: 1, type: 'image/png', slice() {} })");
  const { send } = await operationWith("post", each(object({ file }), multipart));
  const parts = await (await send({ file: Object.assign(foreign, { stream: () => blob.stream() }) })).parts();
  expect([parts.get("file").type, await parts.get("file").text()]).toEqual(["image/png", "x"]);
});

const encoded = (type, schema, encoding) => ({ [type]: { schema: object({ a: schema }), encoding: { a: encoding } } });

test.each([
  [listOf(text), { explode: false }, ["a,b", "c"], "a=a%2Cb,c"],
  [listOf(text), { style: "pipeDelimited" }, ["a", "b"], "a=a%7Cb"],
  [listOf(text), { style: "deepObject" }, ["a", "b"], "a%5B%5D=a&a%5B%5D=b"],
  [color, { explode: false }, { r: 1 }, "a=r,1"],
  [color, {}, { r: 1 }, "a=%7B%22r%22%3A1%7D"],
  [listOf(color), {}, [{ r: 1 }, { r: 2 }], "a=%7B%22r%22%3A1%7D&a=%7B%22r%22%3A2%7D"],
  [listOf(integer), { contentType: json }, [1, 2], "a=%5B1%2C2%5D"],
  [text, { contentType: json }, "id", "a=%22id%22"],
  [{ ...text, contentMediaType: json }, { contentType: json }, "{}", "a=%7B%7D"],
  [color, { style: "form", contentType: json }, { r: 1 }, "r=1"],
])("in a form, %j with the encoding %j writes %j as %s", async (schema, encoding, a, expected) => {
  const { send } = await operationWith("post", encoded(form, schema, encoding));
  expect((await send({ a })).text).toBe(expected);
});

test.each([
  [encoded(multipart, listOf(text), { explode: false })],
  [{ [form]: { schema: object({ a: listOf(text), b: listOf(text) }, []), encoding: { a: { explode: false } } } }],
])("where a joined list cannot escape its delimiter, an item that holds one is rejected", async (content) => {
  const { send } = await operationWith("post", content);
  expect((await (await send({ a: ["a", "b"] })).parts()).getAll("a")).toEqual(["a,b"]);
  await failure(send({ a: ["a,b", "c"] }), "usage");
});

test.each([
  [color, { contentType: "application/xml" }, "<r/>", /xml\r\n\r\n<r\/>/],
  [color, { contentType: "application/xml, application/json" }, { r: 1 }, /json\r\n\r\n\{"r":1\}/],
  [listOf(color), { contentType: json }, [{ r: 1 }], /json\r\n\r\n\[\{"r":1\}\]/],
  [color, { style: "deepObject" }, { r: 1 }, /name="a\[r\]"\r\n\r\n1\r\n/],
  [{ contentMediaType: "image/png" }, {}, new Blob(["x"]), /image\/png\r\n\r\nx/],
])("as a part, %j with the encoding %j has a true label", async (schema, encoding, a, expected) => {
  const { send } = await operationWith("post", encoded(multipart, schema, encoding));
  expect((await send({ a })).text).toMatch(expected);
});

test("an object is never sent as JSON under another label", async () => {
  const { send, summary } = await operationWith("post", encoded(multipart, color, { contentType: "application/xml" }));
  await failure(send({ a: { r: 1 } }), "usage");
  expect(summary).toContain("taken as text");
});

test.each([
  ["headers", { "X-Part": {} }],
  ["allowReserved", true],
])("an encoding's %s is named in the summary", async (key, value) => {
  const { summary } = await operationWith("post", encoded(form, text, { [key]: value }));
  expect(summary).toContain(`\`${key}\` is passed over`);
});

test("every draft above compiles", { timeout: compileTimeout }, () => {
  expect(complaints()).toEqual([]);
});
