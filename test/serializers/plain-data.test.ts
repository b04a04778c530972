import { runInNewContext } from "node:vm";
import { json } from "restface";
import { bson } from "restface/bson";
import { xml } from "restface/xml";
import { yaml } from "restface/yaml";
import { describe, expect, onTestFinished, test } from "vitest";
import { answering } from "../support/offline.js";
import { failure, serve } from "../support/server.js";

const formats = { json: json(), xml: xml(), yaml: yaml(), bson: bson() };
const deep = (value) => ({ root: { list: [{ field: value }, { field: "" }] } });
const read = (format, body) => answering({ body }).request().receive().as(format, 200).fetchValue();
const sent = async (format, value) => (await read(format, format.serialize(deep(value)))).root.list[0].field;

class Money {
  #cents = 5;
  toString() {
    return `${this.#cents}`;
  }
}
class Person {
  get name() {
    return "a";
  }
}
class Filter {
  isEmpty() {
    return true;
  }
}
const circle = { next: [] };
circle.next.push(circle);

describe.each(Object.entries(formats))("%s", (_, format) => {
  test.each([
    ["a Set", new Set(["a", "b"]), ["a", "b"]],
    ["a Map", new Map([["a", new Set(["b", "c"])]]), { a: ["b", "c"] }],
    ["a Set and a Map of another realm", runInNewContext('new Map([["a", new Set(["b", "c"])]])'), { a: ["b", "c"] }],
    ["what toJSON returns", { toJSON: () => new Set(["a", "b"]) }, ["a", "b"]],
    ["a URL", new URL("http://a.test/b"), "http://a.test/b"],
    ["a boxed string", Object("a"), "a"],
    ["the fields of an instance", Object.assign(new Filter(), { a: "b" }), { a: "b" }],
    ["a record without a prototype", Object.assign(Object.create(null), { a: new Set(["b", "c"]) }), { a: ["b", "c"] }],
  ])("writes %s whole, at any depth", async (_, value, expected) => {
    expect(await sent(format, value)).toEqual(expected);
  });

  test.each([
    ["FormData", new FormData()],
    ["Headers", new Headers({ a: "b" })],
    ["URLSearchParams", new URLSearchParams("a=b")],
    ["Blob", new Blob(["a"])],
    ["File", new File(["a"], "a.txt")],
    ["Promise", Promise.resolve(1)],
    ["Promise", runInNewContext("Promise.resolve(1)")],
    ["TypeError", Object.assign(new TypeError("a"), { code: 1 })],
    ["WeakMap", new WeakMap()],
    ["ReadableStream", new ReadableStream()],
    ["Money", new Money()],
    ["Person", new Person()],
    ["Object", Object.create({ inherited: 1 })],
    ["iterated", { async *[Symbol.asyncIterator]() {} }],
    ["invalid Date", new Date(Number.NaN)],
    ["invalid Date", runInNewContext("new Date(NaN)")],
    ["symbol", Symbol("a")],
    ["function", [() => 1]],
  ])("refuses what would lose its content, by name and place: %s (%#)", async (name, value) => {
    const request = answering({}).request().post().body(format, deep(value));
    const { message } = await failure(request.fetch(), "usage");
    expect(message).toContain(name);
    expect(message).toContain("at root.list.0.field");
  });

  test("refuses a value that holds itself, and leaves the caller's value as it was", async () => {
    expect((await failure(() => format.serialize(deep(circle)), "usage")).message).toContain("holds itself");
    const value = deep(new Set(["a"]));
    format.serialize(value);
    expect(value).toEqual(deep(new Set(["a"])));
  });

  test("writes a bigint exactly though the program's toJSON would round it", async () => {
    setBigIntToJson(Number);
    expect(String(await sent(format, 9007199254740993n))).toBe("9007199254740993");
  });
});

function setBigIntToJson(convert) {
  BigInt.prototype.toJSON = function () {
    return convert(this);
  };
  onTestFinished(() => void delete BigInt.prototype.toJSON);
}

describe("json", () => {
  const { serialize } = json();

  test("postJson sends a Set as an array", async () => {
    const { client, seen } = await serve();
    await client()
      .request()
      .postJson({ tags: new Set(["a"]) })
      .fetch();
    expect(seen[0].text).toBe('{"tags":["a"]}');
  });

  test.each([
    [new Float32Array([0.5, 2]), "[0.5,2]"],
    [new BigInt64Array([9007199254740993n]), "[9007199254740993]"],
    [new Map([[1, 2n]]), '{"1":2}'],
    [new Map([["__proto__", 1]]), '{"__proto__":1}'],
    [JSON.parse('{"__proto__":1,"a":2}', (key, value) => (key === "a" ? 2n : value)), '{"__proto__":1,"a":2}'],
    [runInNewContext("({ at: new Date(0), empty: {} })"), '{"at":"1970-01-01T00:00:00.000Z","empty":{}}'],
    [new Filter(), "{}"],
  ])("%o is written as %s", (value, text) => {
    expect(serialize(value)).toBe(text);
  });

  test("what JSON.stringify writes without loss stays as it is", () => {
    class Itself {
      calls = 0;
      toJSON() {
        this.calls++;
        return this;
      }
    }
    const value = () => [
      { a: undefined, b() {}, c: { toJSON: (key) => key } },
      undefined,
      Buffer.from("a"),
      new Itself(),
    ];
    expect(serialize(value())).toBe(JSON.stringify(value()));
  });

  test.each([
    ["NaN", Number.NaN],
    ["-Infinity", [-Infinity]],
    ["Uint8Array", runInNewContext("new Uint8Array(1)")],
    ["ArrayBuffer", new ArrayBuffer(1)],
    ["RegExp", /a/],
    ["Generator", (function* () {})()],
    ["key that is no text", new Map([[{}, 1]])],
    ["key 1 twice", new Map().set(1, "a").set("1", "b")],
  ])("refuses %s", async (name, value) => {
    expect((await failure(() => serialize({ value }), "usage")).message).toContain(name);
  });

  test("a program that writes its bigints as strings still does", () => {
    setBigIntToJson(String);
    expect(serialize([9007199254740993n])).toBe('["9007199254740993"]');
  });
});

describe.each([
  ["yaml", yaml()],
  ["bson", bson()],
])("%s", (_, format) => {
  test.each([
    ["a Buffer", Buffer.from([1, 255])],
    ["an array of another realm", runInNewContext("new Uint8Array([1, 255])")],
    ["a buffer", Uint8Array.of(1, 255).buffer],
    ["a view", new DataView(Uint8Array.of(0, 1, 255).buffer, 1)],
  ])("writes %s as binary data", async (_, value) => {
    expect(await sent(format, value)).toEqual(Buffer.from([1, 255]));
  });

  test("keeps the numbers that JSON lacks, and those of a typed array", async () => {
    const numbers = [Number.NaN, -Infinity, -0];
    expect(await sent(format, [numbers, new Int16Array([-300])])).toEqual([numbers, [-300]]);
  });
});

test("XML refuses bytes, as it has no one way to write them", async () => {
  expect((await failure(() => xml().serialize({ a: Buffer.from("a") }), "usage")).message).toContain("Buffer");
});
