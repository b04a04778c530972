import { Validator } from "@cfworker/json-schema";
import { expect, test } from "vitest";
import { loadDocument } from "../../../src/openapi/document/load.js";
import { hasSample, sampleOf } from "../../../src/openapi/document/sample.js";
import { documentOf, integer, list, object, ref, string } from "../drift/small-api.js";

async function read(A, others = {}) {
  return (await loadDocument(documentOf({}, { A, ...others }, "3.1.0"))).schemas[0];
}

test.each([
  { ...string, format: "date-time", example: "yesterday" },
  { ...string, minLength: 20 },
  { ...string, maxLength: 2, example: "too long" },
  { ...string, pattern: "^arn:[a-z]+:\\d{12}$" },
  { ...string, pattern: "^[0-9a-f]+$", minLength: 40, maxLength: 40 },
  { ...string, pattern: "^\\p{Lu}{2}-\\p{N}+$" },
  { ...string, not: { const: "string" } },
  { ...integer, exclusiveMinimum: 7, multipleOf: 7 },
  { ...integer, maximum: -3 },
  { type: "number", exclusiveMinimum: 0.1, exclusiveMaximum: 0.2 },
  { ...list(integer), minItems: 3, uniqueItems: true },
  { ...list(object({ id: integer })), minItems: 2, uniqueItems: true },
  { ...list(string), maxItems: 0 },
  { prefixItems: [integer, string] },
  { type: "object", minProperties: 2, additionalProperties: integer },
  { type: "object", minProperties: 1, patternProperties: { "^x-": integer }, additionalProperties: false },
  { allOf: [object({ a: { enum: [1, 2] } }), object({ a: { enum: [2, 3] }, b: string })] },
  { oneOf: [object({}, { a: string }), { ...object({}, { b: string }), additionalProperties: false }] },
  { ...object({}, { a: string, b: string }), oneOf: [{ required: ["a"] }, { required: ["b"] }] },
  { oneOf: [object({ left: ref("A"), right: ref("A") }), integer] },
  object({ children: list(ref("A")), parent: { anyOf: [ref("A"), { type: "null" }] } }),
])("the sample of %j is valid", async (schema) => {
  const sample = sampleOf(await read(schema), "request");
  const validator = new Validator(structuredClone({ ...ref("A"), components: { schemas: { A: schema } } }), "2020-12");
  expect(validator.validate(sample).errors).toEqual([]);
});

test("a sample has the required fields that travel its way", async () => {
  const schema = await read(
    object({ id: { ...integer, readOnly: true }, key: { ...string, writeOnly: true, example: "k" } }, { more: string }),
  );
  expect(sampleOf(schema, "request")).toEqual({ key: "k" });
  expect(sampleOf(schema, "response")).toEqual({ id: 1 });
});

test("a filled sample of an object has a field", async () => {
  expect(sampleOf(await read(object({}, { a: integer, b: integer })), "request", { filled: true })).toEqual({ a: 1 });
});

test("a full sample has items in the lists that its optional fields require", async () => {
  const schema = await read(object({}, { a: object({}, { b: list(object({ c: object({ d: list(integer) }) })) }) }));
  expect(sampleOf(schema, "request", { full: true })).toEqual({ a: { b: [{ c: { d: [1] } }] } });
});

const doubling = Object.fromEntries(
  Array.from({ length: 60 }, (_, index) => [`S${index}`, object({ a: ref(`S${index + 1}`), b: ref(`S${index + 1}`) })]),
);

test.each([
  ["requires itself", object({ next: ref("A") })],
  ["contradicts itself", { allOf: [string, integer] }],
  ["needs a huge text", { ...string, minLength: 1e9 }],
  ["needs a huge text by its pattern", { ...string, pattern: "^((a{1000}){1000}){1000}$" }],
  ["needs a huge list", { ...list(string), minItems: 1e9 }],
  ["needs a huge tree", ref("S0")],
])("a schema that %s has no sample, and gets a small stand-in", async (_, given) => {
  const schema = await read(given, { ...doubling, S60: string });
  expect(hasSample(schema, "request")).toBe(false);
  expect(JSON.stringify(sampleOf(schema, "request")).length).toBeLessThan(10_000);
});

test("a pattern that backtracks without end is given up", async () => {
  const example = `${"a".repeat(60)}!`;
  expect(sampleOf(await read({ ...string, pattern: "^(a+)+$", example }), "request")).toBe(example);
});
