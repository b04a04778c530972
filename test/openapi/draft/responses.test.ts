import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { findDrift } from "restface/openapi";
import { expect, onTestFinished, test, vi } from "vitest";
import { collect, failure, serve } from "../../support/server.js";
import {
  compileTimeout,
  complaints,
  content,
  documentOf,
  drafted,
  integer,
  listOf,
  object,
  ref,
  text,
} from "./drafted.js";

const pet = object({ name: text });
const problem = object({ detail: text });
const bare = { description: "" };
const offering = (schemas) => ({
  description: "",
  content: Object.fromEntries(Object.entries(schemas).map(([type, schema]) => [type, { schema }])),
});

/** The resource `/a` of a draft whose GET has these responses, at a server that gives `reply`. */
async function resourceWith(responses, reply, method = "get") {
  const paths = { "/a": { [method]: { responses } } };
  const draft = await drafted({ paths });
  const server = await serve(typeof reply === "function" ? reply : () => reply);
  const client = new draft.sdk.ApiClient({ baseUrl: server.url, retries: 0 });
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  expect(await findDrift(documentOf({ paths }), draft.calls(new draft.sdk.ApiClient()))).toEqual([]);
  return { ...draft, a: client.a(), seen: server.seen, warnings: warn.mock.calls };
}

const token = { token: "t" };
const html = { headers: { "content-type": "text/html" }, body: "<p>" };

test.each([
  ["a 201 for a 200", { 200: content(pet) }, { status: 201, json: { name: "a" } }, ["2xx", true, { name: "a" }]],
  ["a 200 for a 204", { 204: bare }, { status: 200 }, ["2xx", true, undefined]],
  ["a body where none is described", { 200: bare }, { json: token }, [200, true, token]],
  ["a body for the schema {}", { 200: content({}) }, html, [200, true, "<p>"]],
  ["no body for the schema {}", { 200: content({}) }, { status: 200 }, [200, true, undefined]],
  ["a body for */* without a schema", { 200: content(undefined, "*/*") }, { json: token }, [200, true, token]],
  ["text for any object under */*", { 200: content({ type: "object" }, "*/*") }, html, [200, true, "<p>"]],
  ["a string without JSON's quotes", { 200: content(text) }, { body: "pong" }, [200, true, "pong"]],
  ["a string in JSON's quotes", { 200: content(text) }, { json: "pong" }, [200, true, "pong"]],
  [
    "a raw body for the message that carries it",
    { 200: content(object({ contentType: text, data: text, extensions: listOf({}) }, [])) },
    html,
    [200, true, "<p>"],
  ],
  ["a bare success beside a described one", { 200: content(pet), 202: bare }, { status: 202, body: "x" }, [202, true]],
  ["a success where only errors are listed", { 404: bare }, { json: token }, ["2xx", true, token]],
  ["a success where nothing is listed", {}, { json: token }, ["2xx", true, token]],
  [
    "the default beside a 304",
    { 304: bare, default: content(pet) },
    { json: { name: "a" } },
    ["2xx", true, { name: "a" }],
  ],
  ["a bare redirect", { 200: bare, 302: bare }, { status: 302, headers: { location: "/b" }, body: "x" }, [302, false]],
  ["an undeclared error", { 200: content(pet) }, { status: 418, json: token }, ["default", false, token]],
  ["a bare error", { 200: content(pet), 404: bare }, { status: 404, json: token }, [404, false, token]],
  ["HTML for a described error", { 200: bare, 404: content(problem) }, { ...html, status: 404 }, [404, false, "<p>"]],
  [
    "JSON for an error under a download's type",
    { 200: bare, 404: content(problem, "application/zip") },
    { status: 404, json: { detail: "gone" } },
    [404, false, { detail: "gone" }],
  ],
])("%s arrives, and is no mismatch", async (_, responses, reply, [status, ok, value]) => {
  const { a, warnings } = await resourceWith(responses, reply);
  const outcome = await a.get().fetchResource();
  expect([outcome.status, outcome.ok, outcome.value, warnings]).toEqual([status, ok, value, []]);
});

test.each([
  ["a value of another type", { json: { name: 1 } }, { name: 1 }],
  ["a 204 for a value", { status: 204 }, undefined],
])("%s arrives with a warning, unless the user is strict", async (_, reply, value) => {
  const { a, warnings } = await resourceWith({ 200: content(pet) }, reply);
  expect(await a.get().fetchValue()).toEqual(value);
  expect(warnings).toHaveLength(1);
  expect((await a.get().onMismatch("throw").tryFetch()).status).toBe("failed");
});

test("a union's mapping gives the tags, though its branches' base goes by their names", async () => {
  const subtype = (fields) => ({ allOf: [ref("Pet"), object(fields)] });
  const schemas = {
    Pet: { ...object({ kind: text }), discriminator: { propertyName: "kind" } },
    Cat: subtype({ lives: integer }),
    Dog: subtype({ bark: text }),
    Any: { oneOf: [ref("Cat"), ref("Dog")], discriminator: { propertyName: "kind", mapping: { c: "Cat", d: "Dog" } } },
  };
  const { sdk } = await drafted({ schemas });
  expect([9, "nine"].map((lives) => sdk.Any.safeParse({ kind: "c", lives }).success)).toEqual([true, false]);
});

test("a string may come without its quotes, but other JSON in its place is a mismatch", async () => {
  const bodies = ["plain", '"quoted"', '{"data":"a"}', '"trunca'];
  const { a } = await resourceWith({ 200: content(text) }, ({ index }) => ({ body: bodies[index] }));
  const request = a.get().onMismatch("throw");
  expect([await request.fetchValue(), await request.fetchValue()]).toEqual(["plain", "quoted"]);
  await failure(request.fetchValue(), "validation");
  await failure(request.fetchValue(), "decode");
});

test("a HEAD has no content", async () => {
  const { a } = await resourceWith({ 200: content(pet) }, { status: 404, json: token }, "head");
  expect(await a.head().fetchResource()).toMatchObject({ status: "default", value: undefined });
});

test("a client retries", async () => {
  const { sdk } = await drafted({ paths: { "/a": { get: { responses: { 200: content(text) } } } } });
  const busy = { status: 503, headers: { "retry-after": "0" } };
  const server = await serve(({ index }) => (index ? { json: "fine" } : busy));
  expect(await new sdk.ApiClient({ baseUrl: server.url }).a().get().fetchValue()).toBe("fine");
});

const file = { ...text, format: "binary" };
const chunk = object({ delta: text });

test("each format of a success has a method, which asks for that format alone", async () => {
  const bodies = {
    "application/json": '{"name":"a"}',
    "text/event-stream": 'data: {"delta":"b"}\n\ndata: [DONE]\n\n',
    "application/x-ndjson": '{"delta":"c"}\n',
    "text/csv": "d",
    "image/png, image/jpeg": "e",
  };
  const success = offering({
    "image/png": file,
    "image/jpeg": file,
    "text/csv": text,
    "application/x-ndjson": chunk,
    "text/event-stream": chunk,
    "application/json": pet,
    "application/xml": pet,
  });
  const reply = ({ headers: { accept } }) => ({ headers: { "content-type": accept }, body: bodies[accept] });
  const { a, summary } = await resourceWith({ 200: success, 400: content(problem) }, reply, "post");
  expect(await a.post().fetchValue()).toEqual({ name: "a" });
  expect(await collect(await a.postEvents().fetchValue())).toMatchObject([{ data: { delta: "b" } }]);
  expect(await collect(await a.postLines().fetchValue())).toEqual([{ delta: "c" }]);
  expect(await a.postText().fetchValue()).toBe("d");
  expect(await a.postBytes().fetchValue()).toEqual(new TextEncoder().encode("e"));
  expect(summary).toContain("found nothing");
});

test("the stream of a list's changes is not typed as the list, and other notations get no method", async () => {
  const page = object({ items: listOf(pet) });
  const types = ["application/cbor", "application/json;stream=watch", "application/json", "text/plain"];
  const success = offering(Object.fromEntries(types.map((type) => [type, page])));
  const { a, seen, warnings } = await resourceWith({ 200: success }, { body: '{"type":"ADDED"}\n' });
  expect(await collect(await a.getLines().fetchValue())).toEqual([{ type: "ADDED" }]);
  expect([seen[0].headers.accept, warnings, a.getBytes, a.getText]).toEqual([types[1], [], undefined, undefined]);
});

test.each([
  [{ timeout: integer }],
  [{ id: text, data: text, comment: text }],
  [{ data: text, eventType: text, reconnectionInterval: text }],
])("%j is not taken for the data of an event", async (fields) => {
  const reply = { headers: { "content-type": "text/event-stream" }, body: "data: tick\n\n" };
  const { a } = await resourceWith({ 200: content(object(fields, []), "text/event-stream") }, reply);
  expect(await collect(await a.get().fetchValue())).toMatchObject([{ data: "tick" }]);
});

test("a gateway's stream of results is read line by line", async () => {
  const response = { ...content(object({ result: pet, error: problem }, [])), description: "(streaming responses)" };
  const { a } = await resourceWith({ 200: response }, { body: '{"result":{"name":"a"}}\n{"result":{"name":"b"}}\n' });
  expect(await collect(await a.get().fetchValue())).toHaveLength(2);
});

test("a second schema for one status is named in the summary", async () => {
  const success = offering({ "application/json": pet, "application/vnd.star+json": chunk });
  expect((await resourceWith({ 200: success }, {})).summary).toContain("only application/json is declared");
});

const problemJson = content(problem, "application/problem+json");
const version = "application/json; v=2.0";

test.each([
  [{ 200: content(pet), 404: content(problem) }, "application/json"],
  [{ 200: content(pet, "*/*"), 404: problemJson }, "application/json, */*, application/problem+json"],
  [{ 200: content(file, "*/*"), 404: problemJson }, "*/*, application/problem+json"],
  [{ 200: content(file, "image/*"), 404: problemJson }, "image/*, application/problem+json"],
  [{ 200: bare, 404: problemJson }, "application/json, */*, application/problem+json"],
  [{ 200: content(pet, version), 404: content(problem) }, version],
  [{ 200: offering({ "text/plain; v=2.0": pet, "text/json; v=2.0": pet, [version]: pet }) }, version],
  [{ 200: offering({ "application/json;odata.metadata=full": pet, "application/json": pet }) }, "application/json"],
  [{ 200: content(pet, "application/json; charset=utf-8") }, "application/json"],
])("for %j it accepts %s", async (responses, accept) => {
  const { a, seen } = await resourceWith(responses, { json: { name: "a" } });
  await a.get().fetchValue();
  expect(seen[0].headers.accept).toBe(accept);
});

const byte = { ...text, format: "byte" };

test.each([
  [byte, "*/*", new Uint8Array([34, 255, 34])],
  [listOf(byte), "*/*", new Uint8Array([34, 255, 34])],
  [{ allOf: [file] }, "application/json", new Uint8Array([34, 255, 34])],
  [byte, "application/json", "/w=="],
])("%j under %s is read as %j", async (schema, type, value) => {
  const reply = typeof value === "string" ? { json: value } : { body: value };
  const { a } = await resourceWith({ 200: content(schema, type) }, reply);
  expect(await a.get().fetchValue()).toEqual(value);
});

test("a draft of types alone needs no zod, and still types each response", async () => {
  const success = offering({ "application/json": pet, "text/event-stream": chunk, "application/jsonl": chunk });
  const post = { requestBody: content(object({ count: integer })), responses: { 200: success, 404: content(problem) } };
  const { sdk, code, folder } = await drafted({ paths: { "/a": { post } } }, "--types-only");
  const server = await serve(() => ({
    headers: { "content-type": "text/event-stream" },
    body: 'data: {"delta":1}\n\n',
  }));
  const a = new sdk.ApiClient({ baseUrl: server.url }).a();
  expect(await collect(await a.postEvents().fetchValue())).toMatchObject([{ data: { delta: 1 } }]);
  await failure(a.post().fetchValue(), "decode");
  expect(code).not.toContain("zod");
  const program = `import { ApiClient } from "./index.js";
    const a = new ApiClient().a();
    export const name: string = (await a.post({ count: 1 }).fetchValue()).name;
    for await (const { data } of await a.postEvents().fetchValue()) data.delta.trim();
    for await (const { delta } of await a.postLines().fetchValue()) delta.trim();
    // @ts-expect-error
    a.post({ cuont: 1 });`;
  writeFileSync(join(folder, "program.ts"), program);
});

test("every draft above compiles", { timeout: compileTimeout }, () => {
  expect(complaints()).toEqual([]);
});
