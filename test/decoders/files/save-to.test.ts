import { mkdtemp, readdir, readFile, rm, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { jsonLines } from "restface";
import { saveTo } from "restface/node";
import { expect, onTestFinished, test, vi } from "vitest";
import { collect, failure, serve } from "../../support/server.js";

async function start(handle) {
  const directory = await mkdtemp(join(tmpdir(), "restface-"));
  onTestFinished(() => rm(directory, { recursive: true }));
  const { client } = await serve(handle);
  return { directory, client: client() };
}

test.each([
  [undefined, "from é.txt"],
  ["attachment; filename=a.txt", "a.txt"],
  ["filename=bare.txt", "bare.txt"],
  ['attachment; filename="a;b, \\"c\\".txt"', "a;b, _c_.txt"],
  ["attachment; filename*=UTF-8''%E2%82%AC.txt; filename=plain.txt", "€.txt"],
  ["attachment; FILENAME*=iso-8859-1'en'%A3.txt", "£.txt"],
  [`attachment; filename="${Buffer.from("à").toString("latin1")}"`, "à"],
  ['attachment; filename="../../up.txt"', "up.txt"],
  ['attachment; filename="C:\\temp\\win.txt"', "win.txt"],
  ["attachment; filename*=UTF-8''..%2F%00a%E2%80%AEb", "_a_b"],
  ['attachment; filename=".."', "from é.txt"],
  ["attachment; filename=.npmrc", "npmrc"],
  ["attachment; filename=NUL.txt", "_NUL.txt"],
  [`attachment; filename*=UTF-8''${"%C3%A9".repeat(300)}.tar.gz`, `${"é".repeat(116)}.tar.gz`],
])("the name %s is saved as %s", async (disposition, expected) => {
  const { directory, client } = await start(() => ({
    headers: disposition && { "content-disposition": disposition },
    body: "abc",
  }));
  const saved = await client.request("from é.txt").receiveWith(saveTo({ directory }), 200).fetchValue();
  expect([saved, await readdir(directory)]).toEqual([{ path: join(directory, expected), size: 3 }, [expected]]);
});

test("a name that is taken, even by a dangling link or a parallel download, is numbered", async () => {
  const { directory, client } = await start(({ index }) => ({ body: `${index}` }));
  await writeFile(join(directory, "a.txt"), "mine");
  await symlink(join(directory, "target"), join(directory, "a (1).txt"));
  const request = client.request("a.txt").receiveWith(saveTo({ directory }), 200);
  await Promise.all([request.fetch(), request.fetch()]);
  expect((await readdir(directory)).sort()).toEqual(["a (1).txt", "a (2).txt", "a (3).txt", "a.txt"]);
  expect(await readFile(join(directory, "a.txt"), "utf8")).toBe("mine");
});

test("a file appears only when whole, and a truncated download leaves the old one alone", async () => {
  const responses = [];
  const { directory, client } = await start((_, res) => responses.push(res) && res.write("part"));
  const path = join(directory, "a");
  await writeFile(path, "old");
  const truncated = failure(client.request().receiveWith(saveTo({ path }), 200).fetch(), "network");
  await vi.waitUntil(async () => (await readdir(directory)).length === 2, 5000);
  responses[0].destroy();
  await truncated;
  expect([await readdir(directory), await readFile(path, "utf8")]).toEqual([["a"], "old"]);
});

test("a range is a declared outcome, missing directories are made, and other statuses write nothing", async () => {
  const { directory, client } = await start(({ headers }) =>
    headers.range === "bytes=2-" ? { status: 206, body: "cd" } : { status: 416 },
  );
  const path = join(directory, "new", "a");
  const request = client.request().receiveWith(saveTo({ path }), 200, 206).receiveNoContent(416);
  expect([(await request.header("range", "bytes=9-").fetchResource()).status, await readdir(directory)]).toEqual([
    416,
    [],
  ]);
  expect(await request.header("range", "bytes=2-").fetchResource()).toMatchObject({
    status: 206,
    value: { path, size: 2 },
  });
  expect(
    (
      await failure(
        client
          .request()
          .receiveWith(saveTo({ directory: path }), 416)
          .fetch(),
        "usage",
      )
    ).message,
  ).toContain("EEXIST");
});

test.each([
  ["saveTo", (directory) => saveTo({ directory })],
  ["jsonLines", () => ({ streams: true, decode: async (response) => collect(await jsonLines().decode(response)) })],
  ["bytes()", () => ({ streams: true, decode: (response) => response.bytes() })],
])("what a transform throws on the way to %s is a decode error, and leaves no file", async (_, decoderFor) => {
  const { directory, client } = await start(() => ({ body: "1\n" }));
  const cause = new Error("bad hash");
  const check = new TransformStream({ flush: () => Promise.reject(cause) });
  const decode = (response) => decoderFor(directory).decode(response.with({ body: response.body.pipeThrough(check) }));
  const error = await failure(client.request().receiveWith({ streams: true, decode }, 200).fetch(), "decode");
  expect([error.cause, await readdir(directory)]).toEqual([cause, []]);
});
