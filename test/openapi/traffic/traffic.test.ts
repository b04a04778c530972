import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { recorder } from "restface/testing";
import { expect, test } from "vitest";
import { serve } from "../../support/server.js";
import {
  answering,
  compileTimeout,
  complaints,
  content,
  documentOf,
  drafted,
  freshPath,
  integer,
  listOf,
  object,
  ref,
  restface,
  taking,
  text,
} from "../draft/drafted.js";
import { sdkIn } from "../update/edited.js";

const inPath = (name, schema = text) => ({ name, in: "path", required: true, schema });
const undescribed = { responses: { 200: { description: "" } } };

function fileOf(har) {
  const path = freshPath("calls.har");
  writeFileSync(path, typeof har === "string" ? har : JSON.stringify(har));
  return path;
}

/** Each call is `[method and URL, response, { status, sent, type }]`. */
function harOf(...calls) {
  const entries = calls.map(
    ([line, body, { status = 200, sent, type = "application/json", sentType = "application/json" } = {}]) => {
      const [method, url] = line.split(" ");
      const textOf = (value, mediaType) => (mediaType.includes("json") ? JSON.stringify(value) : value);
      const postData = sent === undefined ? undefined : { mimeType: sentType, text: textOf(sent, sentType) };
      const base64 = Buffer.from(textOf(body, type) ?? "").toString("base64");
      return {
        request: { method, url: new URL(url, "https://recorded.test").href, postData },
        response: { status, content: { mimeType: type, text: base64, encoding: "base64" } },
      };
    },
  );
  return fileOf({ log: { entries } });
}

/** Drafts with traffic, and gives the corrections, and a client that is strict about `reply`. */
async function learned(parts, ...calls) {
  const result = await drafted(parts, "--traffic", harOf(...calls));
  let reply: object;
  const server = await serve(() => reply);
  const client = new result.sdk.ApiClient({ baseUrl: server.url, onMismatch: "throw" });
  async function takes(request, json) {
    reply = { json };
    return (await request(client).tryFetch()).status !== "failed";
  }
  const corrections = /corrects .*\n((?: {2}.*\n)*)/.exec(result.summary)?.[1].trim().split(/\n */) ?? [];
  return { ...result, ...server, client, takes, corrections };
}

const pet = { id: 1, name: "Rex", owner: { login: "ann" } };
const schemas = { Pet: object({ id: integer, name: text, owner: ref("Owner") }), Owner: object({ login: text }) };
const pets = {
  paths: { "/pets": { get: answering(listOf(ref("Pet"))) }, "/best": { get: answering(ref("Pet")) } },
  schemas,
};

test.each([
  [{ ...pet, name: null }, "body[].name: it may be null"],
  [{ ...pet, id: "1" }, "body[].id: it may be a string"],
  [{ ...pet, id: 1.5 }, "body[].id: it may be a number"],
  [{ ...pet, owner: {} }, "body[].owner.login: it is optional"],
  [{ ...pet, owner: ["ann"] }, "body[].owner: it may be a list"],
])("%j widens the schema where it was seen, and nowhere else", async (odd, correction) => {
  const { takes, corrections, sdk } = await learned(pets, ["GET /pets", [pet, odd]], ["GET /best", pet]);
  expect(corrections).toEqual([`GET /pets 200 ${correction}`]);
  expect(await takes((client) => client.pets().get(), [pet, odd])).toBe(true);
  expect(await takes((client) => client.pets().get(), [{ ...pet, name: 7 }])).toBe(false);
  expect(await takes((client) => client.best().get(), odd)).toBe(false);
  expect(sdk.Pet.safeParse(odd).success).toBe(false);
});

test.each(["größe", "größe".normalize("NFD"), "नाम", "ชื่อ"])("%s is learned as the name of a field", async (name) => {
  const { takes, corrections } = await learned(pets, ["GET /best", { ...pet, [name]: 1 }]);
  expect(corrections).toEqual([`GET /best 200 body.${name}: it is a field that the document lacks`]);
  expect(await takes((client) => client.best().get(), { ...pet, [name]: "1" })).toBe(false);
});

test("traffic that fits the document changes no code", async () => {
  const { files, corrections } = await learned(pets, ["GET /pets", [pet]], ["GET /best", pet]);
  expect([corrections, files["schemas.ts"]]).toEqual([[], (await drafted(pets)).files["schemas.ts"]]);
});

test("a schema is inferred, and a field that few samples show is optional", async () => {
  const rows = [{ id: 1, note: "a" }, { id: 2 }, { id: 3, parent: null }];
  const paths = { "/rows": { get: undescribed }, "/once": { get: answering({}) } };
  const { takes } = await learned({ paths }, ["GET /rows", rows], ["GET /once", { total: 3 }]);
  const outcomes = [];
  for (const body of [[{ id: 0.5, parent: { any: 1 } }], [{ note: "a" }], [{ id: 1, note: 1 }]])
    outcomes.push(await takes((client) => client.rows().get(), body));
  for (const body of [{}, { total: "3" }]) outcomes.push(await takes((client) => client.once().get(), body));
  expect(outcomes).toEqual([true, false, false, true, false]);
});

test("a union gains a branch, and its tags still narrow", async () => {
  const kind = (name) => ({ type: "string", enum: [name] });
  const [Cat, Dog] = [object({ kind: kind("cat"), id: text, lives: integer }), object({ kind: kind("dog"), id: text })];
  const paths = {
    "/tagged": { get: answering(listOf({ oneOf: [ref("Cat"), ref("Dog")] })) },
    "/plain": { get: answering(listOf({ oneOf: [object({ a: text }), object({ b: text })] })) },
  };
  const tagged = [
    { kind: "cat", id: "1", lives: null },
    { kind: "bird", wings: 2 },
  ];
  const plain = [{ a: "1" }, { c: true }];
  const { takes, corrections, folder } = await learned(
    { paths, schemas: { Cat, Dog } },
    ["GET /tagged", tagged],
    ["GET /plain", plain],
  );
  expect(corrections).toHaveLength(3);
  expect([
    await takes((client) => client.tagged().get(), tagged),
    await takes((client) => client.plain().get(), plain),
  ]).toEqual([true, true]);
  expect(await takes((client) => client.tagged().get(), [{ kind: "dog" }])).toBe(false);
  writeFileSync(
    join(folder, "use.ts"),
    `import { ApiClient } from "./index.js";
    const [first] = await new ApiClient().tagged().get().fetchValue();
    export const lives: number | null = first?.kind === "cat" ? first.lives : 0;`,
  );
});

test("statuses and formats are added, but no redirect", async () => {
  const paths = { ...pets.paths, "/version": { get: answering(ref("Pet")) }, "/ping": { get: answering(ref("Pet")) } };
  const { corrections, files } = await learned(
    { paths, schemas },
    ["GET /best", pet, { status: 201 }],
    ["GET /best", { reason: "x" }, { status: 409 }],
    ["GET /best", "", { status: 302, type: "text/html" }],
    ["GET /pets", [pet]],
    ["GET /pets", "id,name", { type: "text/csv" }],
    ["GET /version", "1.0", { type: "application/octet-stream" }],
    ["GET /ping", undefined],
  );
  expect(corrections).toEqual([
    "GET /pets 200 body: it may be text/csv",
    "GET /best 201: it is a status that the document lacks",
    "GET /best 409: it is a status that the document lacks",
    "GET /best 409 body: its schema is inferred",
    "GET /version 200 body: it is application/octet-stream",
    "GET /ping 200 body: there is none",
  ]);
  expect(files["resources/best.ts"]).toMatch(/201: Pet;.*409: /s);
  expect(files["resources/pets.ts"]).toContain("getText()");
  expect(files["resources/version.ts"]).toContain("200: Uint8Array");
});

test("a download stays one, whatever the recorded files were", async () => {
  const paths = { "/raw": { get: { responses: { 200: content(undefined, "application/octet-stream") } } } };
  const { corrections } = await learned({ paths }, ["GET /raw", "a", { type: "text/plain" }], ["GET /raw", { a: 1 }]);
  expect(corrections).toEqual([]);
});

test("a request body widens its type only if the server accepted it", async () => {
  const body = object({ name: text, size: { type: "string", enum: ["big"] } });
  const paths = {
    "/json": { post: taking(body) },
    "/form": { post: taking(body, "application/x-www-form-urlencoded") },
  };
  const { corrections, client, folder } = await learned(
    { paths },
    ["POST /json", undefined, { status: 204, sent: { size: "tiny", colour: "red" } }],
    ["POST /json", undefined, { status: 400, sent: { name: 1, size: "big" } }],
    [
      "POST /form",
      undefined,
      { status: 204, sent: "size=big&colour=red", sentType: "application/x-www-form-urlencoded" },
    ],
  );
  expect(corrections.filter((line) => line.includes("request"))).toEqual([
    "POST /json request body.name: it is optional",
    "POST /json request body.size: it may be a string",
    "POST /json request body.colour: it is a field that the document lacks",
    "POST /form request body.name: it is optional",
    "POST /form request body.colour: it is a field that the document lacks",
  ]);
  await expect(client.json().post({ name: 1, size: "big" }).fetch()).rejects.toMatchObject({ code: "validation" });
  writeFileSync(
    join(folder, "use.ts"),
    `import { ApiClient } from "./index.js";\nnew ApiClient().json().post({ size: "small", colour: "red" });`,
  );
});

test("calls are matched under any prefix, with slashes in a path, and the rest are counted", async () => {
  const paths = {
    "/files/{path}": { parameters: [inPath("path")], get: undescribed },
    "/pets/{name}": { parameters: [inPath("name")], get: answering(ref("Pet")) },
  };
  const { summary, corrections, client, seen, takes } = await learned(
    { paths, schemas },
    ["GET /proxy/api/files/docs/a.txt?x=1", { size: 1 }],
    ["GET /proxy/api/pets/1/", pet],
    ["GET /proxy/api/pets/1/photos", []],
    ["GET /pets/1", "<p>", { type: "text/html" }],
    ["GET https://other.test/pets/1", { tracked: true }],
    ["GET https://other.test/pixel", {}],
  );
  expect(summary).toContain("2 matched an operation, and 4 did not");
  expect(corrections).toEqual([
    "GET /files/{path} {path}: it may hold slashes",
    "GET /files/{path} 200 body: its schema is inferred",
  ]);
  await takes(() => client.files("a/b").get(), {});
  expect(seen[0].url).toBe("/files/a/b");
});

test("no value is kept, nor a key that is data", async () => {
  const body = {
    token: "s3cret",
    byMail: { "ann@example.com": { visits: 987654 } },
    scores: { "550e8400-e29b-41d4-a716-446655440000": 1 },
    metadata: { projectx: "yes" },
    members: { carol: { admin: true }, dave: { admin: false }, erin: { admin: false } },
    quota: { zoltan: 5 },
    names: ["frank", "grace"],
    counts: { frank: 1, grace: 2 },
  };
  const paths = { "/users/{user}": { parameters: [inPath("user")], get: undescribed } };
  const { files, summary, takes } = await learned({ paths }, ["GET /users/zoltan?q=hidden", body]);
  const stored =
    Object.values(files)
      .join()
      .replace(/"base": \[.*?\]/s, "") + summary;
  expect(stored).not.toMatch(/s3cret|ann@|987654|550e|projectx|carol|zoltan|frank|hidden|recorded\.test/);
  expect(await takes((client) => client.users("x").get(), { members: { other: { admin: 1 } } })).toBe(false);
});

test("an update keeps what was learned until the document says it too, and believes the document on all else", async () => {
  const har = harOf(["GET /best", { data: { ...pet, name: null } }]);
  const sdk = sdkIn((await drafted(pets, "--traffic", har)).folder);
  const files = sdk.files();
  await sdk.update(pets, "--traffic", har);
  expect(sdk.files()).toEqual(files);

  const Pet = object({ ...schemas.Pet.properties, id: text });
  const { stdout } = await sdk.update({ ...pets, schemas: { ...schemas, Pet } });
  expect(stdout).toMatch(/corrects 2 things:\n.*body.name: it may be null\n.*holds what the document describes/);
  const fixed = { paths: { ...pets.paths, "/best": { get: answering(object({ data: ref("Pet") })) } }, schemas };
  expect((await sdk.update(fixed)).stdout).not.toContain("holds what");
  expect(sdk.read("schemas.ts").match(/data: z|data: Pet\b/g)).toHaveLength(2);
});

test("an envelope stays when a later document describes only its inside", async () => {
  const sdk = sdkIn(
    (await drafted({ paths: { "/best": { get: undescribed } } }, "--traffic", harOf(["GET /best", { data: pet }])))
      .folder,
  );
  await sdk.update(pets);
  expect(sdk.read("schemas.ts")).toContain("data: Pet;");
});

test("a server that describes only the inside of its envelope, and half of its responses, is drafted right after one run", async () => {
  const note = { id: 1, title: "a", tags: null };
  const replies = {
    "GET /api/notes": { data: [note], page: { next: null, total: 1 } },
    "POST /api/notes": { data: note },
    "GET /api/notes/1": { data: note },
    "GET /api/notes/1/text": { data: "a" },
    "GET /api/stats": { data: { count: 1 } },
    "POST /api/login": { data: { token: "t0ken-0123456789" } },
    "GET /api/users": { data: [{ login: "a" }, { login: "b" }, { login: "c", admin: true }] },
    "DELETE /api/notes/1": { data: true },
  };
  const { url } = await serve(({ method, url }) => ({ json: replies[`${method} ${url}`] }));
  const parameters = [inPath("id", integer)];
  const parts = {
    paths: {
      "/notes": {
        get: answering(listOf(ref("Note"))),
        post: { ...taking(object({ title: text })), responses: { 201: content(ref("Note")) } },
      },
      "/notes/{id}": { parameters, get: answering(ref("Note")), delete: undescribed },
      "/notes/{id}/text": { parameters, get: answering(text) },
      "/stats": { get: undescribed },
      "/login": { post: undescribed },
      "/users": { get: undescribed },
    },
    schemas: { Note: object({ id: integer, title: text, tags: listOf(text) }) },
  };
  const failures = async ({ sdk, calls }, ...middleware) => {
    const requests = calls(new sdk.ApiClient({ baseUrl: `${url}/api`, onMismatch: "throw", middleware }));
    return (await Promise.all(requests.map((request) => request.tryFetch()))).filter(({ ok }) => !ok).length;
  };
  const recording = recorder();
  expect(await failures(await drafted(parts), recording)).toBe(4);
  const corrected = await drafted(parts, "--traffic", fileOf(recording.har()));
  expect(await failures(corrected)).toBe(0);
  writeFileSync(
    join(corrected.folder, "use.ts"),
    `import { ApiClient } from "./index.js";
    const client = new ApiClient();
    export const values: [string | undefined, string, string[] | null, string, number | null | undefined, string | null | undefined, string | undefined, boolean] = [
      (await client.notes().get().fetchValue()).data[0]?.title,
      (await client.notes().post({ title: "a" }).fetchValue()).data.title,
      (await client.notes(1).get().fetchValue()).data.tags,
      (await client.notes(1).text().get().fetchValue()).data,
      (await client.stats().get().fetchValue()).data.count,
      (await client.login().post().fetchValue()).data.token,
      (await client.users().get().fetchValue()).data[0]?.login,
      (await client.notes(1).delete().fetchValue()).data,
    ];`,
  );
});

test.each([
  [
    () => fileOf('{"log": {"entries": [{"request": {"url": 1}, "response": {}}]}}'),
    /calls.har cannot be read.*entries\[0\]/,
  ],
  [() => fileOf('{"log": '), /calls.har cannot be read as HAR/],
  [() => freshPath("none.har"), /none.har cannot be read/],
  [
    () => {
      const path = fileOf("");
      truncateSync(path, 2 ** 27 + 1);
      return path;
    },
    /limit of 128 MiB/,
  ],
])("a recording that cannot be read (%#) fails with its cause", async (file, message) => {
  const words = ["draft", "-", "--out", freshPath(), "--traffic", file()];
  expect(await restface(words, JSON.stringify(documentOf(pets)))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  });
});

test("every corrected draft compiles, with the code that uses it", { timeout: compileTimeout }, () => {
  expect(complaints()).toEqual([]);
});
