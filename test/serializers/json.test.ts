import fc from "fast-check";
import { json } from "restface";
import { expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { answering } from "../support/offline.js";
import { failure, seeded, serve } from "../support/server.js";

const read = (body, schema, config) => answering({ body }, config).request().receive(schema).asJson(200).fetchValue();

test("an unsafe integer keeps its digits in both directions", async () => {
  const { client, seen } = await serve(({ body }) => ({ body }));
  const echoed = await client().request().postJson({ id: 9007199254740993n }).receive().asJson(200).fetchValue();
  expect(seen[0].text).toBe('{"id":9007199254740993}');
  expect(echoed).toEqual({ id: 9007199254740993n });
});

test.each([
  ["9007199254740991", 9007199254740991],
  ["9007199254740992", 9007199254740992n],
  ["[ -9007199254740993\r\n]", [-9007199254740993n]],
  [
    "[0.12345678901234567890, 12345678901234567890.0, 1e-12345678901234567890]",
    [0.12345678901234568, 1.2345678901234567e19, 0],
  ],
  [
    '["\\", 12345678901234567890 ,", "\\\\", 12345678901234567890]',
    ['", 12345678901234567890 ,', "\\", 12345678901234567890n],
  ],
  ['{"12345678901234567890":{"a":[12345678901234567890]}}', { "12345678901234567890": { a: [12345678901234567890n] } }],
  [
    '{"a":1,"b":12345678901234567891,"a":12345678901234567892,"0":12345678901234567893}',
    { 0: 12345678901234567893n, a: 12345678901234567892n, b: 12345678901234567891n },
  ],
  ['{"a":12345678901234567891,"a":2}', { a: 2 }],
  [
    '["id\\":12345678901234567890 ",":12345678901234567890 ",{"id": 12345678901234567890}]',
    ['id":12345678901234567890 ', ":12345678901234567890 ", { id: 12345678901234567890n }],
  ],
])("reads %s", async (body, expected) => {
  expect(await read(body)).toEqual(expected);
});

test("a number that equals a big integer's placeholder stays a number", async () => {
  const random = vi.spyOn(Math, "random").mockReturnValue(0);
  onTestFinished(() => random.mockRestore());
  const value = [-(2 ** 28), 2n ** 60n, -(2 ** 28) - 0.5, 2n ** 61n, -(2 ** 28) - 1, -(2 ** 28) - 2];
  expect(await read(json().serialize(value))).toEqual(value);
});

test("each of many ids keeps its own digits", async () => {
  const rows = Array.from({ length: 5000 }, (_, index) => ({ id: 2n ** 60n + BigInt(index), rank: -index - 1 }));
  expect(await read(json().serialize(rows))).toEqual(rows);
});

test("__proto__ stays an ordinary key", async () => {
  expect(Object.entries(await read('{"__proto__":12345678901234567890}'))).toEqual([
    ["__proto__", 12345678901234567890n],
  ]);
});

test.each([
  "{12345678901234567890 :1}",
  "[012345678901234567890]",
  "[12345678901234567890,]",
  "--12345678901234567890",
])("%s stays malformed", (body) => failure(read(body), "decode"));

test("an integer of absurd length is refused", () => failure(read("9".repeat(5000)), "limit"));

test("any value survives a round trip", async () => {
  const unsafe = fc.bigInt({ min: 2n ** 53n, max: 10n ** 40n }).chain((big) => fc.constantFrom(big, -big));
  const tricky = fc
    .array(fc.constantFrom('"', "\\", " ", ",", ":", "12345678901234567890"))
    .map((parts) => parts.join(""));
  const fraction = fc.double({ min: -1e15, max: 1e15, noNaN: true }).map((number) => number + 0);
  const leaf = fc.oneof(
    unsafe,
    tricky,
    fraction,
    fc.maxSafeInteger(),
    fc.string({ unit: "binary" }),
    fc.constant(null),
  );
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof({ maxDepth: 3 }, leaf, fc.array(tie("tree")), fc.dictionary(tricky, tie("tree"))),
  }));
  await fc.assert(
    fc.asyncProperty(tree, async (value) => {
      expect(await read(json().serialize(value))).toEqual(value);
    }),
    seeded,
  );
});

test("a schema's refusal of a bigint names the way out, which works", async () => {
  const Row = z.object({ id: z.number() });
  const error = await failure(read('{"id":9007199254740993}', Row), "validation");
  expect(error.message).toContain("json({ bigint: false })");
  expect(await read('{"id":9007199254740993}', Row, { json: json({ bigint: false }) })).toEqual({ id: 2 ** 53 });
});

test("JSON nested too deep for a schema is a limit error", async () => {
  const Tree = z.lazy(() => z.array(Tree));
  await failure(read("[".repeat(100_000) + "]".repeat(100_000), Tree), "limit");
});

test("HTML where JSON was declared shows its type and start, and keeps the response", async () => {
  const { client, url } = await serve(() => ({
    headers: { "content-type": "text/html" },
    body: "<!doctype html>\n<p>",
  }));
  const error = await failure(client().request("todos", 1).receive().asJson(200).fetch(), "decode");
  expect(error.message).toContain(`GET ${url}/todos/1 answered 200 with text/html where JSON was declared`);
  expect(error.message).toContain("It begins: <!doctype html> <p>");
  expect(await error.response.text()).toBe("<!doctype html>\n<p>");
});

test("an empty body is a decode error where JSON was declared, and a 204 labelled as JSON is fine", async () => {
  expect((await failure(read(""), "decode")).message).toContain("an empty body");
  const { client } = await serve(() => ({ status: 204, headers: { "content-type": "application/json" } }));
  expect(await client().request().receive().asJson(200).receiveNoContent().fetchResource()).toMatchObject({
    status: 204,
    ok: true,
  });
});
