import { describe, expect, test } from "vitest";
import { client, content, documentOf, integer, list, messagesOf, object, ref, string } from "./small-api.js";

const post = client.request("pets").post();
const mappingOf = (names) => Object.fromEntries(names.map((name) => [name.toLowerCase(), ref(name).$ref]));
const tagged = (...names) => ({ discriminator: { propertyName: "kind", mapping: mappingOf(names) } });
const heirOf = (parent, fields) => ({ allOf: [ref(parent), object(fields)] });

const schemas = {
  Card: object({ kind: string, number: string }),
  Bank: object({ kind: string, account: integer }),
  Payment: { oneOf: [ref("Card"), ref("Bank")], ...tagged("Card", "Bank") },
  Unmapped: { oneOf: [ref("Card"), ref("Bank")], ...tagged() },
  Pet: { ...object({ kind: string }), ...tagged("Cat", "Dog", "Kitten") },
  Cat: heirOf("Pet", { lives: integer }),
  Dog: heirOf("Pet", {}),
  Kitten: heirOf("Cat", { weeks: integer }),
  Toy: { ...object({ kind: { enum: ["Ball", "Rope"] } }), ...tagged() },
  Ball: heirOf("Toy", { size: integer }),
  Rope: heirOf("Toy", { length: integer }),
  Cash: object({ kind: { enum: ["coins"] } }),
  Mismapped: { oneOf: [ref("Card"), ref("Cash")], ...tagged("Card", "Cash") },
};
const taking = (schema, type) => documentOf({ "/pets": { post: { requestBody: content(schema, type) } } }, schemas);

describe.each([
  ["application/json", (value) => post.json(value)],
  ["application/x-www-form-urlencoded", (value) => post.form(value)],
])("a discriminator in %s", (type, send) => {
  test.each([
    ["Payment", { kind: "card", number: "1" }],
    ["Payment", { kind: "bank", account: 1, number: "1" }],
    ["Unmapped", { kind: "card", number: "1" }],
    ["Mismapped", { kind: "coins" }],
    ["Pet", { kind: "cat", lives: 9 }],
    ["Pet", { kind: "bird" }],
    ["Cat", { kind: "kitten", lives: 9, weeks: 1 }],
    ["Cat", { kind: "Cat", lives: 9 }],
    ["Toy", { kind: "Ball" }],
  ])("lets %s be %j", async (name, value) => {
    expect(await messagesOf(taking(ref(name), type), [send(value)])).toEqual([]);
  });

  test.each([
    [
      "Payment",
      { kind: "gone", number: "1" },
      'kind of the body is "gone", where the document asks for one of "card", "bank"',
    ],
    ["Payment", { kind: "bank", number: "1" }, "lacks the required field account"],
    ["Unmapped", { kind: "Bank", number: "1" }, "lacks the required field account"],
    ["Pet", { kind: "cat" }, "lacks the required field lives"],
    ["Pet", { kind: "cat", lives: "nine" }, "asks for an integer"],
    ["Cat", { kind: "dog", lives: 9 }, 'kind of the body is "dog"'],
    ["Cat", { kind: "kitten", lives: 9 }, "lacks the required field weeks"],
    ["Toy", { kind: "Rope" }, "lacks the required field length"],
    ["Toy", { kind: "Ball", size: "big" }, "asks for an integer"],
  ])("forbids %s to be %j", async (name, value, text) => {
    expect(await messagesOf(taking(ref(name), type), [send(value)])).toEqual([expect.stringContaining(text)]);
  });
});

test("a discriminator is read at any depth", async () => {
  const request = post.json({ pets: [{ kind: "dog" }, { kind: "cat" }] });
  expect(await messagesOf(taking(object({ pets: list(ref("Pet")) })), [request])).toEqual([
    "POST /pets: the body lacks the required field pets[1].lives",
  ]);
});
