import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { findDrift } from "restface/openapi";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { collect, failure, serve } from "../../support/server.js";
import {
  answering,
  compileTimeout,
  complaints,
  content,
  documentOf,
  drafted,
  filesIn,
  freshPath,
  integer,
  listOf,
  noContent,
  object,
  ref,
  restface,
  taking,
  text,
} from "./drafted.js";

const oneOf = (...values) => ({ ...text, enum: values });
const mapping = (entries) => Object.fromEntries(Object.entries(entries).map(([tag, name]) => [tag, ref(name).$ref]));
const accepts = (schema, value) => schema.safeParse(value).success;

/** Drafts a document in which `Value` is received, sent or both, and puts `use` beside it for the compiler. */
async function draftedValue(schemas, { ways = ["get"], use = "", openapi = "3.0.3" } = {}) {
  const operations = { get: answering(ref("Value")), put: taking(ref("Value")) };
  const parts = {
    openapi,
    schemas,
    paths: { "/value": Object.fromEntries(ways.map((way) => [way, operations[way]])) },
  };
  const draft = await drafted(parts);
  const head = 'import type * as sdk from "./index.js";\nexport declare const client: sdk.ApiClient, value: sdk.Value;';
  writeFileSync(join(draft.folder, "use.ts"), `${head}\n${use}\n`);
  expect(await findDrift(documentOf(parts), draft.calls(new draft.sdk.ApiClient()))).toEqual([]);
  return draft;
}

describe("a tagged union that takes new tags", () => {
  const schemas = {
    Start: object({ type: oneOf("start"), message: text, labels: { type: "object", additionalProperties: text } }, []),
    Stop: object({ type: oneOf("stop") }),
    Value: {
      oneOf: [ref("Start"), ref("Stop")],
      discriminator: { propertyName: "type", mapping: mapping({ start: "Start", stop: "Stop" }) },
    },
  };

  async function itemsOf(...lines) {
    const get = { responses: { 200: content(ref("Value"), "application/x-ndjson") } };
    const { sdk } = await drafted({ schemas, paths: { "/feed": { get } } });
    const { url } = await serve(() => ({ body: lines.map((line) => JSON.stringify(line)).join("\n") }));
    return collect(await new sdk.ApiClient({ baseUrl: url }).feed().get().fetchValue());
  }

  test("does not take a stream's failure for one", async () => {
    expect(await itemsOf({ type: "pause", message: "a" })).toEqual([{ type: "pause", message: "a" }]);
    for (const report of [{ message: "overloaded" }, { error: { message: "overloaded" } }]) {
      expect((await failure(itemsOf({ type: "error", ...report }), "status")).message).toContain("overloaded");
    }
  });

  test("has one warning for all the keys of a branch's map", async () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    await itemsOf({ type: "start", labels: { a: 1 } }, { type: "start", labels: { b: 1 } });
    expect(warn.mock.calls).toEqual([[expect.stringContaining("at labels.*:")]]);
  });
});

test("what is received allows null in an optional field and new values in an enum, and can be sent back", async () => {
  const Value = object(
    { id: { ...integer, readOnly: true }, name: text, state: oneOf("open"), note: text, rank: { enum: [1, 2] } },
    ["id", "name", "state"],
  );
  const use = `
    client.value().put({ ...value, name: "b" });
    client.value().put(value);
    export const added: sdk.Value = { id: 1, name: "a", state: "added", note: null, rank: 3 };
    // @ts-expect-error
    client.value().put({ name: "b", state: "open", nmae: "b" });
    // @ts-expect-error
    value.nmae;`;
  const { sdk, code } = await draftedValue({ Value }, { ways: ["get", "put"], use });
  const given = { id: 1, name: "a", state: "added", note: null, rank: 3, extra: [1] };
  const server = await serve(({ method }) => (method === "GET" ? { json: given } : { status: 204 }));
  const resource = new sdk.ApiClient({ baseUrl: server.url, onMismatch: "throw" }).value();
  await resource.put({ ...(await resource.get().fetchValue()), name: "b" }).fetchValue();
  expect(JSON.parse(server.seen[1].text)).toEqual({ ...given, name: "b" });
  expect(accepts(sdk.Value, { ...given, name: null })).toBe(false);
  expect(code).toContain('state: "open" | (string & {});');
});

test("what is only sent keeps its closed type, and another value of an enum is still sent", async () => {
  const use = `
    client.value().put({ state: "open" });
    // @ts-expect-error
    client.value().put({ state: "added" });
    // @ts-expect-error
    client.value().put({ note: null });`;
  const { sdk } = await draftedValue(
    { Value: object({ state: oneOf("open", "shut"), note: text }, []) },
    { ways: ["put"], use },
  );
  expect([{ state: "added" }, { state: 1 }].map((value) => accepts(sdk.Value, value))).toEqual([true, false]);
});

describe("a tagged union takes a new branch, and its known tags narrow", () => {
  const branches = (cat, dog) => ({
    Cat: object({ ...cat, name: text, lives: integer }),
    Dog: object({ ...dog, name: text, barks: { type: "boolean" } }),
  });
  const union = { oneOf: [ref("Cat"), ref("Dog")] };
  const by = (entries, more) => ({ discriminator: { propertyName: "kind", mapping: mapping(entries), ...more } });
  const plain = branches({ kind: text }, { kind: text });
  const extending = (fields) => ({ allOf: [ref("Pet"), object(fields)] });

  test.each([
    ["by enums alone", { Value: union, ...branches({ kind: oneOf("cat") }, { kind: oneOf("dog", "puppy") }) }, "cat"],
    [
      "by constants",
      { Value: { anyOf: union.oneOf }, ...branches({ kind: { const: "cat" } }, { kind: { const: "dog" } }) },
      "cat",
    ],
    ["by a mapping", { Value: { ...union, ...by({ cat: "Cat", dog: "Dog" }) }, ...plain }, "cat"],
    ["by the schemas' names", { Value: { ...union, ...by({}) }, ...plain }, "Cat"],
    ["by a name that a mapping leaves out", { Value: { ...union, ...by({ dog: "Dog" }) }, ...plain }, "Cat"],
    ["by its own name beside a partial mapping", { Value: { ...union, ...by({ cat: "Cat" }) }, ...plain }, "Cat"],
    [
      "by a field that only the mapping names",
      { Value: { ...union, ...by({ cat: "Cat", dog: "Dog" }) }, ...branches({}, {}) },
      "cat",
    ],
    [
      "by the discriminator of a parent",
      {
        Value: union,
        Pet: { ...object({ kind: oneOf("cat", "dog"), name: text }), ...by({ cat: "Cat", dog: "Dog" }) },
        Cat: extending({ lives: integer }),
        Dog: extending({ barks: { type: "boolean" } }),
      },
      "cat",
    ],
    [
      "through a union within it",
      {
        Value: { oneOf: [ref("Pet"), object({ kind: oneOf("fish"), name: text })] },
        Pet: union,
        ...branches({ kind: oneOf("cat") }, { kind: oneOf("dog") }),
      },
      "cat",
    ],
  ])("%s", async (_, schemas, kind) => {
    const use = `
      export const lives: number = value.kind === "${kind}" ? value.lives : 0;
      export const name: string = value.name;
      export const tag: string | null | undefined = value.kind;
      client.value().put(value);`;
    const { sdk } = await draftedValue(schemas, { ways: ["get", "put"], use });
    const bird = { kind: "constructor", name: "a", wings: 2 };
    expect(sdk.Value.parse(bird)).toEqual(bird);
    expect(accepts(sdk.Value, { kind, name: "a", lives: 9 })).toBe(true);
    expect(sdk.Value.safeParse({ kind, name: "a" }).error.issues.map(({ path }) => path)).toEqual([["lives"]]);
    expect([null, "cat", undefined].some((value) => accepts(sdk.Value, value))).toBe(false);
  });

  test("or holds it to the defaultMapping", async () => {
    const Value = { oneOf: [ref("Cat"), ref("Other")], ...by({ cat: "Cat" }, { defaultMapping: "Other" }) };
    const schemas = { Value, Cat: plain.Cat, Other: object({ kind: text, legs: integer }, ["legs"]) };
    const use = 'export const count: number = value.kind === "cat" ? value.lives : value.legs;';
    const { sdk } = await draftedValue(schemas, { openapi: "3.2.0", use });
    const values = [{ kind: "bird", legs: 2 }, { legs: 2 }, { kind: "bird" }, { kind: "cat", legs: 4 }];
    expect(values.map((value) => accepts(sdk.Value, value))).toEqual([true, true, false, false]);
  });
});

test("a parent beside its subtypes goes by its name, and a nullable subtype or union is not tagged again", async () => {
  const orNull = (name) => ({ anyOf: [ref(name), { type: "null" }] });
  const schemas = {
    Value: object({ any: orNull("Any"), cat: orNull("Cat") }),
    Any: { oneOf: [ref("Pet"), ref("Cat")] },
    Pet: { ...object({ kind: text }), discriminator: { propertyName: "kind" } },
    Cat: { allOf: [ref("Pet"), object({ lives: integer })] },
  };
  const { code } = await draftedValue(schemas, { ways: ["get", "put"], openapi: "3.1.0" });
  expect(code).toContain("any: Any | null;\n  cat: Cat | null;");
  expect(code).toContain('{ any: { kind: "Pet" }');
});

test("a subtype can be sent where its parent is asked for", async () => {
  const Value = { ...object({ kind: text }), discriminator: { propertyName: "kind" } };
  const use = 'client.value().put({ kind: "Cat", lives: 9 });\ndeclare const cat: sdk.Cat;\nclient.value().put(cat);';
  const { sdk } = await draftedValue(
    { Value, Cat: { allOf: [ref("Value"), object({ lives: integer })] } },
    { ways: ["put"], use },
  );
  expect(sdk.Value.parse({ kind: "Cat", lives: 9 })).toEqual({ kind: "Cat", lives: 9 });
});

test("a value of any interface can be sent as a free-form object", async () => {
  const use = "declare const pet: sdk.Pet;\nclient.value().put(pet);\nclient.value().put({ any: 1 });";
  const { sdk } = await draftedValue(
    { Value: { type: "object" }, Pet: object({ name: text }) },
    { ways: ["put"], use },
  );
  expect([{ any: 1 }, "text"].map((value) => accepts(sdk.Value, value))).toEqual([true, false]);
});

const Pet = object({ name: text });
const nullable = (schema) => ({ ...schema, nullable: true });
const secret = { ...text, writeOnly: true };

test.each([
  ["a bare nullable branch", { anyOf: [ref("Pet"), { nullable: true }] }, [null, { name: "a" }], [{}, 1]],
  ["a bare nullable member", { allOf: [ref("Pet"), { nullable: true }] }, [null, { name: "a" }], [{}]],
  ["a member that rules null out again", { allOf: [nullable(text), text] }, ["a"], [null]],
  ["a member that overrides with null", { allOf: [text, nullable(text)] }, ["a", null], [1]],
  ["a map by unevaluatedProperties", { type: "object", unevaluatedProperties: integer }, [{ a: 1 }], [{ a: "" }]],
  ["an integer with no format", integer, [1, 2n ** 53n + 1n, 1e21], [1.5, "1"]],
  ["an int32", { ...integer, format: "int32" }, [1], [2n ** 53n + 1n]],
  ["an int-or-string", { ...text, format: "int-or-string" }, [1, "50%"], [true]],
  ["an enum of described constants", { oneOf: [{ const: "a" }, { const: "b" }] }, ["a", "added"], [1]],
  [
    "an enum beside a blank and a null one",
    { oneOf: [oneOf("a"), { enum: [""] }, { enum: [null] }] },
    ["a", "", null],
    [1],
  ],
  ["a map of bare objects", { type: "object", additionalProperties: { type: "object" } }, [{ a: 1 }], [1]],
  ["items beside branches", { items: text, oneOf: [{ type: "object" }, { type: "array" }] }, [{}, [""]], [1]],
  ["an object's type beside a text", { type: "object", allOf: [oneOf("a")] }, ["a"], [{}]],
  [
    "a writeOnly field that is required outside a oneOf",
    { required: ["password"], oneOf: [object({ a: text, password: secret }), object({ b: text, password: secret })] },
    [{ a: "" }, { b: "" }],
    [{}],
  ],
])("%s is read alike by the draft and the drift check", async (_, Value, allowed, rejected) => {
  const { sdk } = await draftedValue({ Value, Pet });
  for (const value of allowed) expect(sdk.Value.parse(value)).toEqual(value);
  for (const value of rejected) expect(accepts(sdk.Value, value), String(value)).toBe(false);
});

test("a nullable anyOf keeps its comment, and a text beside an enum its suggestions", async () => {
  const Value = object({
    a: { anyOf: [{ ...text, description: "The first." }, { type: "null" }] },
    b: { anyOf: [text, oneOf("small", "large")] },
    c: { anyOf: [text, ref("Size")] },
  });
  const { code } = await draftedValue({ Value, Size: oneOf("s", "l") }, { ways: ["put"], openapi: "3.1.0" });
  expect(code).toContain(
    '/** The first. */\n  a: string | null;\n  b: "small" | "large" | (string & {});\n  c: (string & {}) | Size;',
  );
});

test("a file is any Blob, and contentEncoding: binary marks one", async () => {
  const post = taking(object({ file: { ...text, contentEncoding: "binary" } }), "multipart/form-data");
  const { sdk, code } = await drafted({ openapi: "3.1.0", paths: { "/a": { post } } });
  expect(code).toContain("file: Blob;");
  expect([{ arrayBuffer() {} }, "text"].map((file) => accepts(sdk.PostABody, { file }))).toEqual([true, false]);
});

test("a credential that is a field's default or example stays out of the code", async () => {
  const Value = object({ password: { ...text, example: "hunter2" }, api_key: { ...text, default: "sk-live" } });
  const { code } = await draftedValue({ Value }, { ways: ["put"] });
  expect(code).not.toMatch(/hunter2|sk-live/);
});

test("the bare values of a text enum in YAML stay as they are written", async () => {
  const document = `
openapi: 3.1.0
components:
  schemas:
    Month: { enum: [08, 1.10, 1e3, 0x1F, True, null], type: [string, "null"] }
    Count: { type: integer, enum: [08] }
`;
  const folder = freshPath();
  await restface(["draft", "-", "--out", folder], document);
  expect(filesIn(folder)["schemas.ts"]).toContain(
    'Month = "08" | "1.10" | "1e3" | "0x1F" | "True" | (string & {}) | null;',
  );
  expect(filesIn(folder)["schemas.ts"]).toContain("Count = 8 | (number & {});");
});

test("a reference counts from the nearest $id", async () => {
  const owner = ($id, id) => ({
    $id,
    ...object({ a: { $ref: "#/$defs/Id" }, b: { $ref: "#id" }, c: { $ref: "tag" }, d: ref("Pet") }),
    $defs: { Id: { ...id, $anchor: "id" }, Tag: { ...id, $id: "tag" } },
  });
  const schemas = {
    Value: owner("https://a.test/one/value", text),
    Other: owner("https://a.test/two/other", integer),
    Pet,
  };
  const { sdk } = await draftedValue(schemas, { openapi: "3.1.0" });
  const all = (id) => ({ a: id, b: id, c: id, d: { name: "" } });
  expect([accepts(sdk.Value, all("")), accepts(sdk.Other, all(1))]).toEqual([true, true]);
  expect(sdk.Value.safeParse(all(1)).error.issues).toHaveLength(3);
});

describe("a type's name depends on its own place", () => {
  const problem = object({ code: text, message: text });
  const page = object({ total: integer, items: listOf(text) });
  const operation = (operationId, responses) => ({ get: { operationId, tags: [operationId], responses } });

  test("bases keep theirs in a selection", async () => {
    const schemas = {
      Animal: object({ legs: integer }),
      Pet: { allOf: [ref("Animal"), Pet] },
      Dog: { allOf: [ref("Pet"), object({ breed: text })] },
    };
    const { sdk, code } = await drafted(
      { schemas, paths: { "/dog": operation("dog", { 200: content(ref("Dog")) }) } },
      "--only",
      "dog",
    );
    expect(Object.keys(sdk)).toEqual(expect.arrayContaining(["Animal", "Pet", "Dog"]));
    expect(code).toContain("interface Dog extends Pet {");
    expect(accepts(sdk.Dog, { name: "", breed: "" })).toBe(false);
  });

  test("an error that operations share is named by its status or its key", async () => {
    const responses = {
      ...noContent.responses,
      503: content(problem),
      429: { $ref: "#/components/responses/slow_down" },
    };
    const { sdk } = await drafted({
      paths: { "/a": operation("listA", responses), "/b": operation("listB", { ...responses, 404: content(page) }) },
      components: { responses: { slow_down: content(object({ seconds: integer })) } },
    });
    const errors = Object.keys(sdk).filter((name) => name.endsWith("Error"));
    expect(errors.sort()).toEqual(["ListBNotFoundError", "ServiceUnavailableError", "SlowDownError"]);
  });

  test("a neighbour with an equal type takes no name away", async () => {
    const paths = { "/tickets": operation("listTickets", { 200: content(page) }) };
    const before = await drafted({ paths });
    const after = await drafted({
      paths: { "/a": operation("a", { 200: content(page) }), ...paths },
      schemas: { Page: page },
    });
    expect(Object.keys(before.sdk)).toContain("ListTicketsResponse");
    expect(Object.keys(after.sdk)).toEqual(expect.arrayContaining(Object.keys(before.sdk)));
  });
});

test("recursive schemas that extend each other's unions give code of a bounded size", async () => {
  const level = (index) => {
    const next = ["A", "B"].map((name) => ref(`${name}${index + 1}`));
    return ["A", "B"].map((name) => [`${name}${index}`, { ...object({ [`${name}${index}`]: text }, []), oneOf: next }]);
  };
  const levels = Object.fromEntries(Array.from({ length: 24 }, (_, index) => level(index)).flat());
  const folder = freshPath();
  const document = documentOf({ schemas: { ...levels, A24: Pet, B24: object({ id: integer }) } });
  expect((await restface(["draft", "-", "--out", folder], JSON.stringify(document))).code).toBe(0);
  expect(Object.values(filesIn(folder)).join().length).toBeLessThan(2_000_000);
}, 60_000);

test("every draft above compiles", { timeout: compileTimeout }, () => {
  expect(complaints()).toEqual([]);
});
