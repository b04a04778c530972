import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { urlOf } from "../support/offline.js";
import { failure, seeded, serve } from "../support/server.js";

const below = (change) => urlOf(change, "http://api.test/v1").replace("http://api.test/v1", "");
const text = fc.oneof(fc.string({ unit: "binary" }), fc.string({ unit: fc.constantFrom(..."./\\%2eE?#&= {}") }));

describe("path", () => {
  test.each([
    ["http://api.test", "http://api.test/a/1"],
    ["http://api.test/", "http://api.test/a/1"],
    ["http://api.test/v1", "http://api.test/v1/a/1"],
    ["http://api.test/v1//", "http://api.test/v1/a/1"],
    ["http://api.test/v1/?x=a+b#top", "http://api.test/v1/a/1?x=a+b"],
  ])("joins to %s with one slash", (base, expected) => {
    expect(urlOf((url) => url.path("a").path(1), base)).toBe(expected);
    expect(urlOf((url) => url.template("/a/").template("{id}", { id: 1 }), base)).toBe(expected);
  });

  test.each([
    ["a/b", "/a%2Fb"],
    ["c#d", "/c%23d"],
    ["%23", "/%2523"],
    ["Special:Pages", "/Special%3APages"],
    ["да", "/%D0%B4%D0%B0"],
    ["%2e%2e", "/%252e%252e"],
    [0, "/0"],
    [9007199254740993n, "/9007199254740993"],
    [{ toJSON: () => "sku 1" }, "/sku%201"],
  ])("sends %s as one segment, encoded once", async (segment, expected) => {
    const { client, seen } = await serve();
    await client().request(segment).fetch();
    expect(seen[0].url).toBe(expected);
  });

  test.each([
    [""],
    ["."],
    [".."],
    [null],
    [undefined],
    [Number.NaN],
    [{}],
    [["a"]],
    [new Date(Number.NaN)],
    ["\ud800"],
  ])("rejects %s", (segment) => failure(() => below((url) => url.path(segment)), "usage"));

  test("any text comes back out of its segment", () => {
    const segment = text.filter((value) => !["", ".", ".."].includes(value));
    fc.assert(
      fc.property(fc.array(segment, { minLength: 1 }), (segments) => {
        const { pathname, search, hash } = new URL(urlOf((url) => url.path(...segments), "http://api.test/v1/"));
        expect([...pathname.split("/").map(decodeURIComponent), search, hash]).toEqual(["", "v1", ...segments, "", ""]);
      }),
      seeded,
    );
  });
});

describe("template", () => {
  test.each([
    ["/", {}, "/"],
    ["todos/{id}/", { id: "a/b" }, "/todos/a%2Fb/"],
    ["todos{/id}", { id: null }, "/todos"],
    ["{/parts*}", { parts: ["a", "b"] }, "/a/b"],
    ["{.format}", { format: "json" }, ".json"],
    ["files/{+path}", { path: "a/b c?d#e" }, "/files/a/b%20c%3Fd%23e"],
    ["search{?q,page}", { page: 2 }, "/search?page=2"],
    ["search{?q}{&page}", { page: 2 }, "/search?page=2"],
    ["search?a=1{?b}", { b: "?" }, "/search?a=1&b=%3F"],
    ["r&d/{id}", { id: 1 }, "/r&d/1"],
    ["{?tags*,filter*}", { tags: [], filter: { a: 1 } }, "?a=1"],
    ["{?constructor}", {}, ""],
    ["on/{day}", { day: new Date(0) }, "/on/1970-01-01T00%3A00%3A00.000Z"],
  ])("%s expands", (template, values, expected) => {
    expect(below((url) => url.template(template, values))).toBe(expected);
  });

  test.each([
    ["todos/{id}", {}],
    ["todos/{id}", { id: null }],
    ["todos/{id}", { id: "" }],
    ["todos{/id}", { id: undefined }],
    ["todos{/ids*}", { ids: [] }],
    ["todos/{id}", { id: ".." }],
    ["todos/{a}{b}", { a: ".", b: "." }],
    ["todos/{+path}", { path: "a/%2E%2e/b" }],
    ["todos/{id", { id: 1 }],
    ["todos{?a}", { a: [{}] }],
  ])("%s rejects %j", (template, values) => failure(() => below((url) => url.template(template, values)), "usage"));

  test("no value leaves its path", () => {
    fc.assert(
      fc.property(fc.constantFrom("x/{a}/end", "x/{+a}/end", "x{/a}/end", "x/{.a}/end"), text, (template, a) => {
        let built = "";
        try {
          built = urlOf((url) => url.template(template, { a }), "http://api.test/v1");
        } catch (error) {
          return void expect(error.code).toBe("usage");
        }
        expect(new URL(built).pathname).toMatch(/^\/v1\/x\/.+\/end$/);
      }),
      seeded,
    );
  });

  test("its query joins the base's by name", () => {
    expect(urlOf((url) => url.template("a{?b}", { b: 2 }), "http://api.test/?a=1&b=1")).toBe(
      "http://api.test/a?a=1&b=2",
    );
  });
});

describe("query", () => {
  test.each([
    [{ a: [1, 2], b: [], c: "", d: false }, undefined, "?a=1&a=2&c=&d=false"],
    [{ a: new Date(0) }, undefined, "?a=1970-01-01T00%3A00%3A00.000Z"],
    [{ a: ["x,y", 2] }, { explode: false }, "?a=x%2Cy,2"],
    [{ a: [] }, { explode: false }, ""],
    [{ a: [1, 2] }, { style: "spaceDelimited" }, "?a=1%202"],
    [{ a: [1, 2] }, { style: "pipeDelimited" }, "?a=1%7C2"],
    [{ a: { b: 1, c: 2 } }, { style: "form" }, "?b=1&c=2"],
    [{ a: { b: 1, c: 2 } }, { style: "form", explode: false }, "?a=b,1,c,2"],
    [{ a: { b: { c: 1 } } }, { style: "deepObject" }, "?a%5Bb%5D%5Bc%5D=1"],
    [{ a: [1], b: [{ c: 1 }] }, { style: "brackets" }, "?a%5B%5D=1&b%5B0%5D%5Bc%5D=1"],
  ])("writes %j with %j", (values, options, expected) => {
    expect(below((url) => url.query(values, options))).toBe(expected);
  });

  test("undefined changes nothing, null removes, and a value replaces", () => {
    const base = "http://api.test/?a=%7e&b=1&c=1&c=2&d[x]=1";
    expect(urlOf((url) => url.query({ a: undefined, b: null, c: 3, d: null }), base)).toBe(
      "http://api.test/?a=%7e&c=3",
    );
  });

  test.each([
    [{ a: {} }],
    [{ a: [{}] }],
    [{ a: Number.NaN }],
    [{ a: new Map([["b", 1]]) }],
    [new Map([["a", 1]])],
    ["a=1"],
  ])("rejects %o", (values) => failure(() => below((url) => url.query(values)), "usage"));

  test("any name and value come back out", () => {
    fc.assert(
      fc.property(text, fc.array(text), (name, values) => {
        const url = new URL(urlOf((base) => base.query({ [name]: values })));
        expect([...url.searchParams]).toEqual(values.map((value) => [name, value]));
      }),
      seeded,
    );
  });
});

describe("resolve", () => {
  test.each([
    ["g", "http://a.test/b/c/g"],
    ["../g?y", "http://a.test/b/g?y"],
    ["?y", "http://a.test/b/c/d?y"],
    ["//other.test/x", "http://other.test/x"],
  ])("follows %s", (reference, expected) => {
    expect(urlOf((url) => url.resolve(reference), "http://a.test/b/c/d?q")).toBe(expected);
  });

  test.each(["file:///etc/passwd", "http://user:pass@a.test", undefined])("rejects %s", (reference) =>
    failure(() => below((url) => url.resolve(reference)), "usage"),
  );
});
