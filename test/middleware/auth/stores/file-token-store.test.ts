import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { bearer } from "restface";
import { fileTokenStore } from "restface/node";
import { expect, onTestFinished, test, vi } from "vitest";
import { failure, serve } from "../../../support/server.js";

const released = fs.readFileSync(new URL("format-1.json", import.meta.url), "utf8");

function setUp(content) {
  const directory = fs.mkdtempSync(join(tmpdir(), "restface-tokens-"));
  onTestFinished(() => fs.rmSync(directory, { recursive: true }));
  const path = join(directory, "tokens.json");
  if (content !== undefined) fs.writeFileSync(path, content, { mode: 0o644 });
  return { directory, path, store: fileTokenStore(path) };
}

const modeOf = (path) => fs.statSync(path).mode & 0o777;

test("the file and its new directories are the owner's alone, and nothing is left beside it", async () => {
  const directory = join(setUp().directory, "new");
  const path = join(directory, "tokens.json");
  const { client } = await serve();
  await client({ middleware: [bearer(() => "abc", { store: fileTokenStore(path) })] })
    .request()
    .fetch();
  expect(JSON.parse(fs.readFileSync(path, "utf8"))).toEqual({
    version: 1,
    accessToken: "abc",
    issuedAt: expect.any(Number),
  });
  expect([fs.readdirSync(directory), modeOf(directory), modeOf(path)]).toEqual([["tokens.json"], 0o700, 0o600]);
});

test.each([
  ["as it was released", released],
  ["with a BOM and CRLF", `\ufeff${released.replaceAll("\n", "\r\n")}`],
  ["in UTF-16", Buffer.from(`\ufeff${released}`, "utf16le")],
])("version 1 is read %s", async (_, content) => {
  expect(await setUp(content).store.get()).toEqual(JSON.parse(released));
});

test("a link stays a link, and a file that others could read becomes private", async () => {
  const { directory, path } = setUp(released);
  const link = join(directory, "link.json");
  fs.symlinkSync(path, link);
  await fileTokenStore(link).set({ version: 1, accessToken: "new" });
  expect([fs.lstatSync(link).isSymbolicLink(), modeOf(path)]).toEqual([true, 0o600]);
  expect(await fileTokenStore(path).get()).toEqual({ version: 1, accessToken: "new" });
});

test("a reader never sees half a record", async () => {
  const { store } = setUp(released);
  const record = { version: 1, accessToken: "a".repeat(1_000_000) };
  let isWriting = true;
  const writing = Promise.all([1, 2, 3].map(() => store.set(record))).finally(() => (isWriting = false));
  while (isWriting) expect([13, 1_000_000]).toContain((await store.get()).accessToken.length);
  await writing;
});

test.each(["", '{"version":1,"accessToken":"s3cret', "s3cret", "null", '{"name":"s3cret"}', '{"version":2}'])(
  "a file that holds %j is an error that names it, and stays as it is",
  async (content) => {
    const { path, store } = setUp(content);
    const issue = vi.fn(() => "abc");
    const { client } = await serve();
    const request = client({ middleware: [bearer(issue, { store })] }).request();
    const error = await failure(request.fetch(), "auth");
    expect([error.message.includes(path), inspect(error, { depth: 9 }).includes("s3cret")]).toEqual([true, false]);
    await failure(store.set({ version: 1 }), "usage");
    expect([fs.readFileSync(path, "utf8"), issue.mock.calls]).toEqual([content, []]);
  },
);

test("a path that is a directory, or a record without a version, is an error that says so", async () => {
  const { directory, store } = setUp();
  expect((await failure(fileTokenStore(directory).get(), "usage")).message).toContain(`${directory} cannot be used`);
  expect((await failure(store.set({ accessToken: "a" }), "usage")).message).toContain("version");
});

test.each([-11_000, 3_600_000])("one at a time takes over a lock that was last extended at %i ms", async (offset) => {
  const { directory, path } = setUp();
  const left = join(`${path}.lock`, "killed");
  fs.mkdirSync(`${path}.lock`);
  fs.writeFileSync(left, "");
  fs.utimesSync(left, new Date(), new Date(Date.now() + offset));
  let holders = 0;
  async function work() {
    holders++;
    await sleep(10);
    return holders--;
  }
  const counts = await Promise.all(Array.from({ length: 8 }, () => fileTokenStore(path).lock(work)));
  expect([counts, fs.readdirSync(directory)]).toEqual([Array(8).fill(1), []]);
});

test("a signal ends the wait for the lock, and work that throws frees it", async () => {
  const { store } = setUp();
  const work = vi.fn();
  const held = store.lock(() => store.lock(work, { signal: AbortSignal.timeout(10) }));
  await expect(held).rejects.toMatchObject({ name: "TimeoutError" });
  expect([work.mock.calls, await store.lock(async () => "free")]).toEqual([[], "free"]);
});
