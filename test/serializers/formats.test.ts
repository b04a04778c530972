import { Long, ObjectId, serialize } from "bson";
import { json } from "restface";
import { bson } from "restface/bson";
import { xml } from "restface/xml";
import { yaml } from "restface/yaml";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { answering } from "../support/offline.js";
import { failure, serve } from "../support/server.js";

const read = (format, body, type) =>
  answering({ body, headers: { "content-type": type } })
    .request()
    .receive()
    .as(format, 200)
    .fetchValue();

test.each([
  [yaml(), "application/yaml"],
  [bson(), "application/bson"],
])("a value makes the round trip through a schema (%#)", async (format, type) => {
  const Row = z.object({ id: z.bigint(), code: z.string(), list: z.array(z.number().nullable()) });
  const row = { id: 9007199254740993n, code: "007", list: [1, 1.5, 2 ** 40, null] };
  const { client, seen } = await serve(({ body }) => ({ body }));
  expect(await client().request().put().body(format, row, Row).receive(Row).as(format, 200).fetchValue()).toEqual(row);
  expect(seen[0].headers["content-type"]).toBe(type);
});

describe("yaml", () => {
  test("is read as 1.2 with any line ends, and written so that 1.1 agrees", async () => {
    expect(await read(yaml(), "a: no\rb: &x [010]\r\nc: *x\n")).toEqual({ a: "no", b: [10], c: [10] });
    expect(yaml().serialize({ a: "no" })).toBe('a: "no"\n');
  });

  const laughs = Array.from({ length: 20 }, (_, level) => `a${level + 1}: &a${level + 1} [*a${level}, *a${level}]`);
  test.each([
    ["decode", "a: [1"],
    ["decode", "a: 1\na: 2"],
    ["decode", "a: 1\n---\na: 2"],
    ["decode", ""],
    ["decode", "*nowhere"],
    ["limit", ["a0: &a0 [x]", ...laughs].join("\n")],
    ["limit", "&a [*a]"],
    ["limit", "[".repeat(257) + "]".repeat(257)],
    ["limit", "[".repeat(50_000) + "]".repeat(50_000)],
  ])("a bad document is a %s error (%#)", (code, body) => failure(read(yaml(), body), code));
});

describe("bson", () => {
  test("keeps its own types", async () => {
    const [id, at] = [new ObjectId(), new Date(0)];
    const value = await read(bson(), serialize({ id, at, small: [Long.fromNumber(5)], raw: new Uint8Array([1]) }));
    expect({ ...value, raw: [...value.raw] }).toEqual({ id, at, small: [5], raw: [1] });
  });

  test("writes a document past the library's 17 MiB buffer whole", async () => {
    expect((await read(bson(), bson().serialize({ a: "x".repeat(2e7) }))).a).toHaveLength(2e7);
  });

  test("refuses a cut document, and what it cannot hold", async () => {
    await failure(read(bson(), serialize({ a: 1 }).subarray(0, -1)), "decode");
    for (const value of [[1], { a: [2n ** 63n] }]) await failure(() => bson().serialize(value), "usage");
  });
});

describe("several formats", () => {
  const formats = [json(), xml(), yaml()];
  test.each([
    ["application/problem+json", '{"a":"1"}'],
    ["Application/Atom+XML; charset=utf-8", "<a>1</a>"],
    ["text/xml", "<a>1</a>"],
    ["text/x-yaml", 'a: "1"'],
    [undefined, '{"a":"1"}'],
  ])("%s picks its format", async (type, body) => {
    expect(await read(formats, body, type)).toEqual({ a: "1" });
  });

  test("an unknown label is an error that lists what Accept listed", async () => {
    const { client, seen } = await serve(() => ({ headers: { "content-type": "text/html" }, body: "{}" }));
    const error = await failure(client().request().receive().as([json(), xml()], 200).fetch(), "decode");
    expect(seen[0].headers.accept).toBe("application/json, application/xml, text/xml");
    expect(error.message).toContain(`text/html where one of ${seen[0].headers.accept}`);
  });

  test("a body falls back to the next on 415, and the last 415 is the outcome", async () => {
    const { client, seen } = await serve(({ headers }) => ({
      status: headers["content-type"] === "application/xml" ? 200 : 415,
    }));
    const statusOf = async (list) => (await client().request().post().body(list, { a: 1 }).fetchResponse()).status;
    expect([await statusOf(formats), await statusOf([yaml(), json()])]).toEqual([200, 415]);
    expect(seen.map(({ text }) => text.replace(/<\?.*\?>/, ""))).toEqual(['{"a":1}', "<a>1</a>", "a: 1\n", '{"a":1}']);
  });
});
