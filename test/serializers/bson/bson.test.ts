import { runInNewContext } from "node:vm";
import * as newest from "bson";
import * as tooOld from "bson4";
import * as oldest from "bson5";
import { describe, expect, test, vi } from "vitest";
import { answering } from "../../support/offline.js";
import { failure } from "../../support/server.js";

async function entryWith(library) {
  vi.resetModules();
  vi.doMock("bson", () => library);
  return import("restface/bson");
}

describe.each([
  ["the newest bson", newest],
  ["bson 5.0.0", oldest],
])("with %s", async (_, library) => {
  const format = (await entryWith(library)).bson();
  const read = (body) => answering({ body }).request().receive().as(format, 200).fetchValue();

  test("every type makes the round trip", async () => {
    const value = {
      id: new library.ObjectId("0123456789abcdef01234567"),
      numbers: [1, 1.5, -0, 2 ** 40, 9007199254740993n, library.Decimal128.fromString("0.1")],
      others: [null, true, "é".repeat(2000), new Date(1), /a.b/is, Buffer.from("a"), new library.MinKey()],
      code: new library.Code("a", { b: 1 }),
      last: { _bsontypes: "a" },
    };
    expect(await read(format.serialize(value))).toEqual(value);
  });

  test("a Map keeps the order of its keys, as the document too", () => {
    const bytes = format.serialize(new Map().set("2", true).set("1", true));
    expect([...bytes]).toEqual([13, 0, 0, 0, 8, 0x32, 0, 1, 8, 0x31, 0, 1, 0]);
  });

  test("dates and patterns of another realm, and toBSON, are honoured", async () => {
    const value = { ...runInNewContext("({ at: new Date(1), pattern: /a/m })"), own: { toBSON: () => new Set([1]) } };
    expect(await read(format.serialize(value))).toEqual({ at: new Date(1), pattern: /a/m, own: [1] });
  });

  test("a pattern that JavaScript lacks keeps its flags", async () => {
    const { pattern } = await read(library.serialize({ pattern: new library.BSONRegExp("a b", "x") }));
    expect(pattern).toMatchObject({ pattern: "a b", options: "x" });
  });

  test.each([
    ["64 bits", new Map([["a", 2n ** 63n]])],
    ["64 bits", new BigUint64Array([2n ** 63n])],
    ["64 bits", library.Long.fromString("18446744073709551615", true)],
    ["lone surrogate", "\ud800"],
    ["lone surrogate", { "\ud800": 1 }],
    ["flag g", /a/g],
    ["no text", new Map([[1, 1]])],
  ])("what the library would change is refused: %s (%#)", async (reason, value) => {
    expect((await failure(() => format.serialize({ value }), "usage")).message).toContain(reason);
  });

  test("nesting is bounded, also behind values of every size", async () => {
    const nested = (depth) => (depth > 1 ? { a: nested(depth - 1) } : {});
    const before = { id: new library.ObjectId(), text: "a", bytes: Buffer.alloc(3), pattern: /a/i, at: new Date(0) };
    const code = new library.Code("a", { b: 1 });
    const bodyFor = (depth) => library.serialize({ ...before, code, deep: nested(depth - 1) });
    expect(await read(bodyFor(256))).toHaveProperty("deep.a.a");
    await failure(read(bodyFor(257)), "limit");
  });
});

test("a version that cannot read bigints is refused, with the command that mends it", async () => {
  const { bson } = await entryWith(tooOld);
  expect((await failure(bson, "usage")).message).toContain("npm install bson@7");
});
