import { execFile } from "node:child_process";
import { setTimeout } from "node:timers/promises";
import { promisify } from "node:util";
import { runInNewContext } from "node:vm";
import { jsonLines } from "restface";
import * as v from "valibot";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import * as zod4 from "zod";
import * as mini from "zod/mini";
import { z as zod3 } from "zod3";
import { z as earlyZod4 } from "zod3/v4";
import { answering } from "../support/offline.js";
import { collect, failure } from "../support/server.js";

const requestFor = (value) => answering({ body: JSON.stringify(value) }).request();
const read = (schema, value) => requestFor(value).receive(schema).asJson(200).fetchValue();

const cause = new Error("the database is down");
const fail = () => Promise.reject(cause);
const passLate = () => setTimeout(5, true);

describe.each([
  ["zod 4", zod4],
  ["zod 3.25", zod3],
  ["zod 3.25's version 4", earlyZod4],
])("%s", (_, z) => {
  test.each([
    ["a refinement", () => z.string().refine(fail)],
    [
      "a refinement after one that is not async",
      () =>
        z
          .string()
          .refine(() => true)
          .refine(fail),
    ],
    ["superRefine", () => z.string().superRefine(fail)],
    ["a transform", () => z.string().transform(fail)],
    ["a transform before a refinement", () => z.string().transform(fail).refine(Boolean)],
    ["a lazy schema", () => z.lazy(() => z.string().refine(fail))],
    ["a member of a union", () => z.union([z.number(), z.string().refine(fail)])],
  ])("a rejection in %s is a validation error, and nothing is left unhandled", async (_, make) => {
    const unhandled = vi.fn();
    process.on("unhandledRejection", unhandled);
    onTestFinished(() => void process.off("unhandledRejection", unhandled));
    const Rows = z.array(z.object({ a: make(), b: z.string().refine(passLate) }));
    const errors = [
      await failure(read(make(), "a"), "validation"),
      await failure(read(Rows, [{ a: "", b: "" }]), "validation"),
      await failure(requestFor("").postJson("a", make()).fetch(), "validation"),
      await failure(collect(await requestFor("a").receiveWith(jsonLines(make()), 200).fetchValue()), "validation"),
    ];
    await setTimeout(20);
    expect(errors.map((error) => error.cause)).toEqual(Array(4).fill(cause));
    expect(unhandled).not.toHaveBeenCalled();
  });

  test("a schema gives its owner the same results after a call as before", async () => {
    const Row = z.object({ a: z.string().refine(Boolean).transform(Number), b: z.string().default(() => "new") });
    expect(await read(Row, { a: "1" })).toEqual({ a: 1, b: "new" });
    expect(Row.parse({ a: "2" })).toEqual({ a: 2, b: "new" });
    expect(Row.safeParse({ a: "" }).error.issues).toMatchObject([{ path: ["a"] }]);
    await expect(z.object({ a: z.string().refine(fail) }).parseAsync({ a: "" })).rejects.toBe(cause);
  });

  test("a schema with a function still refuses what it should", async () => {
    const Row = z.object({ a: z.string().min(2).refine(Boolean) }).strict();
    for (const row of [{ a: "ab", b: 1 }, { a: "a" }, { a: "" }]) await failure(read(Row, row), "validation");
  });

  test("an async refinement runs once", async () => {
    const check = vi.fn(async () => true);
    expect(await read(z.object({ a: z.string().refine(check) }), { a: "" })).toEqual({ a: "" });
    expect(check).toHaveBeenCalledTimes(1);
  });

  test("a schema that makes new schemas without end still reads", async () => {
    const tree = () => z.object({ left: z.lazy(tree).optional(), right: z.lazy(tree).optional() });
    expect(await read(tree(), { left: { right: {} } })).toEqual({ left: { right: {} } });
  });
});

test.each([
  ["compiled", zod4.compile(zod4.object({ a: zod4.string().refine(fail) }))],
  ["zod/mini's", mini.object({ a: mini.string().check(mini.refine(fail)) })],
])("a rejection in a schema that is %s is a validation error", async (_, schema) => {
  expect((await failure(read(schema, { a: "" }), "validation")).cause).toBe(cause);
});

test("a body whose schema has synchronous functions is written at once", () => {
  const Row = zod4.lazy(() => zod4.object({ a: zod4.string().refine(Boolean) }));
  const request = requestFor("");
  expect(request.postJson({ a: "1" }, Row).toJSON()).toEqual(request.postJson({ a: "1" }).toJSON());
});

test("under zod/compile, a schema that a call has used works for its owner as before", async () => {
  const program = `
    import "zod/compile";
    import * as z from "zod";
    import { HttpResponse, RestClient } from "./src/index.ts";
    const transport = { send: async (request) => new HttpResponse(request, { status: 200, body: '{"a":"1"}' }) };
    let runs = 0;
    const Row = z.object({ a: z.string().refine(Boolean).transform(() => ({ then: () => runs++ })) });
    await new RestClient({ baseUrl: "http://api.test", transport }).request().receive(Row).asJson(200).fetch();
    console.log(Row.safeParse({ a: "1" }).success, Row.safeParse({ a: "" }).success, runs);`;
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ["--import", "tsx", "--input-type=module", "-e", program],
    { env: { ...process.env, FORCE_COLOR: "0" } },
  );
  expect(stdout.trim()).toBe("true false 0");
});

test("valibot's schemas work, async ones too", async () => {
  const Row = v.objectAsync({ tags: v.arrayAsync(v.pipeAsync(v.string(), v.checkAsync(passLate))) });
  expect(await read(Row, { tags: ["a"] })).toEqual({ tags: ["a"] });
  expect((await failure(read(Row, { tags: [1] }), "validation")).issues).toMatchObject([{ path: ["tags", 0] }]);
});

test("a promise of another realm is waited for", async () => {
  const schemaFor = (result) => ({ "~standard": { validate: runInNewContext(`async () => (${result})`) } });
  expect(await read(schemaFor("{ value: 2 }"), 1)).toBe(2);
  await failure(read(schemaFor('{ issues: [{ message: "no" }] }'), 1), "validation");
});

test("an error keeps the first 1,000 issues and counts the rest", async () => {
  const Numbers = zod4.array(zod4.number());
  const rows = Array(20_000).fill("a");
  const stream = await requestFor(rows).receiveWith(jsonLines(Numbers), 200).fetchValue();
  for (const error of [
    await failure(read(Numbers, rows), "validation"),
    await failure(collect(stream), "validation"),
  ]) {
    expect([error.issues.length, error.issues.at(-1).path, error.omittedIssues]).toEqual([1000, [999], 19_000]);
    expect(error.message).toContain("and 19997 more");
    expect(error.message.length).toBeLessThan(500);
  }
  expect((await failure(read(Numbers, ["a"]), "validation")).omittedIssues).toBeUndefined();
});

test("a complaint that quotes much of the body is cut short", async () => {
  const unknownKeys = Object.fromEntries(Array.from({ length: 20_000 }, (_, index) => [`key${index}`, 1]));
  const error = await failure(read(zod4.strictObject({}), unknownKeys), "validation");
  expect(error.message).toContain("key0");
  expect(JSON.stringify(error).length).toBeLessThan(2000);
});
