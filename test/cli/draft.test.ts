import { spawnSync } from "node:child_process";
import fs, { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { stringify } from "yaml";
import {
  answering,
  documentOf,
  drafted,
  filesIn,
  freshPath,
  object,
  ref,
  restface,
  text,
} from "../openapi/draft/drafted.js";

const shop = {
  paths: {
    "/orders": { get: { ...answering(ref("Order")), tags: ["Sales"] } },
    "/orders/{id}/lines": { get: answering(ref("Line")) },
    "/orders-archive": { get: answering(text) },
    "/users": { get: answering(ref("User")) },
  },
  schemas: {
    Order: object({ line: ref("Line") }),
    Line: object({ sku: text }),
    User: object({ name: text }),
    Spare: text,
  },
};
const json = JSON.stringify(documentOf(shop));
const draftInto = (folder, ...options) => restface(["draft", "-", "--out", folder, ...options], json);

test("the program drafts a file, and says what it wrote", { timeout: 120_000 }, () => {
  const [source, out] = [freshPath("shop.json"), freshPath()];
  writeFileSync(source, json);
  const words = ["--import", "tsx", "src/cli/main.ts", "draft", source, "--out", out, "--name", "shop"];
  const { status, stdout } = spawnSync(process.execPath, words, { encoding: "utf8" });
  expect([status, stdout.split("\n")[0]]).toEqual([
    0,
    `Wrote ShopClient to ${out}, with 4 operations and 5 schemas in 11 files:`,
  ]);
  expect(Object.keys(filesIn(out))).toHaveLength(11);
});

test("a document gives the same draft on every run, as JSON or as YAML", async () => {
  const [first, second] = [freshPath(), freshPath()];
  await draftInto(first);
  await restface(["draft", "-", "--out", second], `\ufeff${stringify(JSON.parse(json)).replaceAll("\n", "\r\n")}`);
  expect(filesIn(second)).toEqual(filesIn(first));
});

test.each([
  [["sales"], 1, ["Line", "Order"]],
  [["/orders"], 2, ["Line", "Order"]],
  [["/orders/*/lines"], 1, ["Line"]],
  [["/users", "*lines"], 2, ["Line", "User"]],
])("--only %j keeps the operations that match, and the schemas that they need", async (patterns, count, schemas) => {
  const { sdk, calls } = await drafted(shop, ...patterns.flatMap((pattern) => ["--only", pattern]));
  expect(calls(new sdk.ApiClient())).toHaveLength(count);
  expect(Object.keys(sdk).sort()).toEqual(["ApiClient", ...schemas]);
});

test.each([
  ["OpenAPI", { responses: { 200: { $ref: "#/gone" } } }, { schemas: { Broken: ref("Gone") } }],
  ["Swagger", { parameters: [{ $ref: "#/gone" }] }, { openapi: undefined, swagger: "2.0" }],
])("in %s, a $ref that leads nowhere does no harm outside --only", async (_, broken, parts) => {
  const paths = { "/good": { get: { responses: {} } }, "/broken": { get: broken } };
  const { sdk, calls } = await drafted({ ...parts, paths }, "--only", "/good");
  expect(calls(new sdk.ApiClient({ baseUrl: "http://127.0.0.1:1" }))).toHaveLength(1);
});

test("the summary lists the files that a narrower draft leaves behind", async () => {
  const out = freshPath();
  expect((await draftInto(out)).stdout).not.toContain("not part of this draft");
  const { stdout } = await draftInto(out, "--force", "--only", "/orders");
  expect(stdout).toMatch(/not part of this draft.*\n {2}resources\/orders-archive.ts\n {2}resources\/users.ts\n\n/);
});

test.each(["Shop", "ShopClient", "shop-client"])("--name %s gives ShopClient", async (name) => {
  expect((await draftInto(freshPath(), "--name", name)).stdout).toContain("Wrote ShopClient to");
});

test("only --force overwrites, and other files always stay", async () => {
  const out = freshPath();
  mkdirSync(out);
  for (const name of ["client.ts", "notes.md"]) writeFileSync(join(out, name), "mine");
  expect(await draftInto(out)).toMatchObject({ code: 1, stderr: expect.stringMatching(/client\.ts.*--force/) });
  expect(filesIn(out)).toEqual({ "client.ts": "mine", "notes.md": "mine" });
  expect((await draftInto(out, "--force")).code).toBe(0);
  expect(filesIn(out)).toMatchObject({ "client.ts": expect.stringContaining("ApiClient"), "notes.md": "mine" });
  expect(readdirSync(out).filter((name) => name.startsWith("."))).toEqual([]);
});

test.each([
  ["writeFileSync", 3],
  ["renameSync", 7],
])("when %s fails halfway, the folder is as it was", async (name, failing) => {
  const [used, unused] = [freshPath(), freshPath("new/sdk")];
  mkdirSync(used);
  writeFileSync(join(used, "index.ts"), "mine");
  const real = fs[name];
  let count = 0;
  const spy = vi.spyOn(fs, name).mockImplementation((...values) => {
    if (++count === failing) throw new Error("no space left on device");
    return real(...values);
  });
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
  for (const out of [used, unused]) {
    count = 0;
    expect(await draftInto(out, "--force")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("no space left"),
    });
  }
  expect([readdirSync(used), filesIn(used)]).toEqual([["index.ts"], { "index.ts": "mine" }]);
  expect(existsSync(dirname(unused))).toBe(false);
});

test("a link inside the folder is never written through", async () => {
  const [out, elsewhere] = [freshPath(), freshPath()];
  for (const folder of [out, elsewhere]) mkdirSync(folder);
  symlinkSync(elsewhere, join(out, "resources"), "junction");
  expect(await draftInto(out, "--force")).toMatchObject({ code: 1, stderr: expect.stringContaining("link") });
  expect(readdirSync(elsewhere)).toEqual([]);
});

test.each([
  ["a $ref that leads nowhere", json.replace("schemas/User", "schemas/Gone"), [], /~1users.*Gone/],
  [
    "a path past the limit",
    JSON.stringify(documentOf({ paths: { ["/a".repeat(33)]: { get: answering(text) } } })),
    [],
    /limit of 32/,
  ],
  ["a pattern that matches nothing", json, ["--only", "/nope"], /\/nope matches no path.*Sales/],
])("%s is rejected with its cause, and nothing is written", async (_, input, options, message) => {
  const out = freshPath();
  expect(await restface(["draft", "-", "--out", out, ...options], input)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  });
  expect(existsSync(out)).toBe(false);
});

test("endless input is rejected at the limit", async () => {
  const chunk = Buffer.alloc(2 ** 20, " ");
  async function* endless() {
    for (;;) yield chunk;
  }
  expect((await restface(["draft", "-", "--out", freshPath()], endless())).stderr).toContain("128 MiB");
});

test.each([
  [[], "command is missing"],
  [["make"], "make is not a command"],
  [["draft"], "needs a document"],
  [["draft", "a.json"], "--out"],
  [["draft", "a.json", "b.json", "--out", "x"], "b.json"],
  [["draft", "a.json", "--out", "x", "--froce"], "--froce is not an option"],
  [["--version"], "--version is not an option"],
  [["draft", "a.json", "--out", "--force"], "--out needs a value"],
  [["draft", "a.json", "--out", "x", "--name", "RestClient"], "--name cannot be Rest"],
  [["draft", "a.json", "--out", "x", "--name", "a;b"], "--name"],
])("the arguments %j are rejected", async (words, message) => {
  expect(await restface(words)).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
});

test("--help explains every option", async () => {
  const { code, stdout } = await restface(["draft", "--help"]);
  expect(code).toBe(0);
  for (const option of ["DOC", "--out DIR", "--name Api", "--only PATTERN", "--force"])
    expect(stdout).toContain(`\n  ${option} `);
});
