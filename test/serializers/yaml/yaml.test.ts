import fc from "fast-check";
import { yaml } from "restface/yaml";
import { describe, expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { answering } from "../../support/offline.js";
import { failure, seeded } from "../../support/server.js";

const read = (body) => answering({ body }).request().receive().as(yaml(), 200).fetchValue();
const write = yaml().serialize;

describe("reading", () => {
  test.each([
    ["[0o10, 0x1F, -0, 1_000, 1e999, 2001-01-01, <<]", [8, 31, 0, "1_000", Infinity, "2001-01-01", "<<"]],
    ["[-9007199254740993, 0x20000000000001]", [-9007199254740993n, 9007199254740993n]],
    ["[!Ref a, !own [1], !!str 1, !!float 1, !!int a]", ["a", [1], "1", 1, "a"]],
    ["[!!binary aGk, !!timestamp 1970-01-01]", [Buffer.from("hi"), new Date(0)]],
    ["[!!set {a}, !!omap [1: a], !!pairs [a: 1]]", [new Set(["a"]), new Map([[1, "a"]]), [{ a: 1 }]]],
    ["{~: 1, 2: 2, [a, 'b']: 3, { name }: 4}", { "": 1, 2: 2, "[ a, 'b' ]": 3, "{ name }": 4 }],
    ["{<<: {a: 1}, !!merge <<: {b: 2}}", { "<<": { a: 1 }, b: 2 }],
    ["%TAG !y! tag:yaml.org,2002:\n--- [!y!str 1, !<tag:yaml.org,2002:str> 2]", ["1", "2"]],
    ["%YAML 1.1\n--- [no, 010, 1_000, 1:30, 1e3, 1970-01-01]", [false, 8, 1000, 90, 1000, new Date(0)]],
    ["%YAML 1.1\n--- [9_007_199_254_740_993, 0400000000000000001]", [9007199254740993n, 9007199254740993n]],
    ["%YAML 1.1\n--- {a: 1, <<: [{a: 2, b: 2, c: 2}, {b: 3}], c: 4}", { a: 1, b: 2, c: 4 }],
    ["a: b\x80\x1bc", { a: "b\x80\x1bc" }],
    ["a:\t[b\tc,\t1]", { a: ["b\tc", 1] }],
    ["a: [\n  1\n]\nb: |\n  }\n  ]\nc:\n  d: {\n    e: 1\n  }\n", { a: [1], b: "}\n]\n", c: { d: { e: 1 } } }],
  ])("%j", async (body, expected) => {
    expect(await read(body)).toEqual(expected);
  });

  test("__proto__ is an ordinary key", async () => {
    expect(Object.entries(await read("__proto__: {a: 1}"))).toEqual([["__proto__", { a: 1 }]]);
  });

  test("the limits are exact", async () => {
    const aliases = (count) => `- &a x\n${"- *a\n".repeat(count)}`;
    expect(await read(aliases(999))).toHaveLength(1000);
    await failure(read(aliases(1000)), "limit");
    expect(await read(`${"- ".repeat(256)}a`)).toHaveLength(1);
    await failure(read(`${"- ".repeat(257)}a`), "limit");
  });

  const emptyLaughs = Array.from({ length: 30 }, (_, level) => `- &a${level + 1} [*a${level}, *a${level}]`);
  const keys = Array.from({ length: 2000 }, (_, index) => `k${index}`);
  test.each([
    ["decode", "{1: a, '1': b}"],
    ["decode", "!!set {a: 1}"],
    ["decode", "!!omap [a: 1, a: 2]"],
    ["decode", "!!timestamp soon"],
    ["decode", "a: [\nb\n]"],
    ["limit", "9".repeat(200_000)],
    ["limit", ["- &a0 []", ...emptyLaughs].join("\n")],
    ["limit", `%YAML 1.1\n---\n- &a {${keys}}\n${"- <<: *a\n".repeat(600)}`],
  ])("a bad document is a %s error (%#)", (code, body) => failure(read(body), code));

  test("an error gives the line, and its cause does not quote the body", async () => {
    const { cause } = await failure(read("a: 1\nb: c: hidden"), "decode");
    expect(cause.message).toContain("at line 2");
    expect(cause.message).not.toContain("hidden");
  });

  test("another library's documents read as it reads them", async () => {
    const style = fc.constantFrom(
      {},
      { collectionStyle: "flow", lineWidth: 20 },
      { defaultStringType: "QUOTE_SINGLE" },
    );
    await fc.assert(
      fc.asyncProperty(fc.jsonValue({ maxDepth: 3 }), style, async (value, options) => {
        const text = stringify([value], options);
        expect(withNumbers(await read(text))).toEqual(withNumbers(parse(text)));
      }),
      seeded,
    );
  });
});

const withNumbers = (value) => JSON.stringify(value, (_, item) => (typeof item === "bigint" ? Number(item) : item));

describe("writing", () => {
  const mistakable =
    "y No oFF nULL ~ 010 0o10 0X1F 0b1 1_000 1,000 1e3 e3 +.5 .inf 12:30 2001-1-1 << = :symbol --- ...";
  test.each(mistakable.split(" "))("%s is quoted, as a key and as a value", (text) => {
    expect(write({ [text]: text })).toBe(`"${text}": "${text}"\n`);
  });

  test.each([
    [[5e-7, 1e21, 1.5e300], "- 5.0e-7\n- 1.0e+21\n- 1.5e+300\n"],
    ["a\x85b\u2028c\ufeff\x7f", '"a\\u0085b\\u2028c\\ufeff\\u007f"\n'],
    [{ a: [{ b: "plain text", c: [[]] }], d: undefined, e: {} }, "a:\n  - b: plain text\n    c:\n      - []\ne: {}\n"],
    [new Map().set(2, "a").set(1, "b").set([1], "c"), "2: a\n1: b\n? - 1\n: c\n"],
    [new Map([["a", 1]]).values(), "- 1\n"],
    [new Date(0), '"1970-01-01T00:00:00.000Z"\n'],
  ])("%o is written as %j", (value, text) => {
    expect(write(value)).toBe(text);
  });

  test("readers of both versions get the same value back", async () => {
    const text = fc.string({
      unit: fc.constantFrom(..."aeny01.:-_ #'\"\\\n\r\t[{,&*!|%<=~é\x85\xa0\u2028"),
      maxLength: 5,
    });
    const leaf = fc.oneof(text, fc.double({ min: -1e15, max: 1e15 }), fc.constantFrom(null, true, 1e21));
    const key = fc.oneof(text, fc.constant("k".repeat(1100))).filter((name) => name !== "<<");
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof({ maxDepth: 3 }, leaf, fc.array(tie("tree")), fc.dictionary(key, tie("tree"))),
    }));
    await fc.assert(
      fc.asyncProperty(tree, async (value) => {
        const written = write(value);
        expect([await read(written), parse(written), parse(written, { version: "1.1" })]).toEqual([
          value,
          value,
          value,
        ]);
      }),
      seeded,
    );
  });

  test("a text of many megabytes is written", () => {
    expect(write("a".repeat(2e7))).toHaveLength(2e7 + 1);
  });
});
