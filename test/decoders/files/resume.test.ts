import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdtemp, readdir, readFile, rm, stat, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { bearer, HttpResponse, RestClient } from "restface";
import { cache } from "restface/cache";
import { saveTo } from "restface/node";
import { expect, onTestFinished, test, vi } from "vitest";
import { failure, serve, serveInTurn } from "../../support/server.js";
import { transports } from "../../support/transports.js";

const bytesOf = (seed, size = 1000) => createHash("shake256", { outputLength: size }).update(seed).digest();
const [one, two] = [bytesOf("one"), bytesOf("two")];
const longAgo = "Mon, 01 Jan 2024 00:00:00 GMT";

/** Serves a file as RFC 9110 says. It breaks after `limit` bytes, or with `hold` waits for that promise. */
function file(bytes, { limit = Infinity, headers = { etag: bytes === two ? '"2"' : '"1"' }, hold, isChunked } = {}) {
  return async (request, res) => {
    const isCurrent = request.headers["if-range"] === (headers.etag ?? headers["last-modified"]);
    const start = request.headers.range && isCurrent ? Number(/\d+/.exec(request.headers.range)) : 0;
    const range = start && { "content-range": `bytes ${start}-${bytes.length - 1}/${bytes.length}` };
    const body = bytes.subarray(start);
    res.writeHead(start ? 206 : 200, { ...headers, ...range, ...(!isChunked && { "content-length": body.length }) });
    if (body.length <= limit) return void res.end(body);
    res.write(body.subarray(0, limit));
    // A platform's fetch drops what it has not handed over when the connection breaks.
    await (hold ?? new Promise((resolve) => setTimeout(resolve, 50)));
    if (hold) res.end(body.subarray(limit));
    else res.destroy();
  };
}

async function place(name = "a.bin") {
  const directory = await mkdtemp(join(tmpdir(), "restface-"));
  onTestFinished(() => rm(directory, { recursive: true }));
  const path = join(directory, name);
  const partialSizes = async () => {
    const names = (await readdir(directory)).filter((each) => each.endsWith(".part"));
    return Promise.all(
      names.map((each) =>
        stat(join(directory, each)).then(
          ({ size }) => size,
          () => 0,
        ),
      ),
    );
  };
  const untilHeld = (size) => vi.waitUntil(async () => (await partialSizes()).includes(size), 30_000);
  const save = (request, options) => request.receiveWith(saveTo({ path, resume: true }), 200).fetchValue(options);
  return {
    directory,
    path,
    save,
    untilHeld,
    /** Aborts a download once it has this many bytes. */
    async abandon(request, size) {
      const controller = new AbortController();
      const onDownloadProgress = ({ loaded }) => loaded === size && controller.abort();
      await failure(save(request, { signal: controller.signal, onDownloadProgress }), "aborted");
    },
    async expectOnly(bytes) {
      expect([await readdir(directory), (await readFile(path)).equals(bytes)]).toEqual([[name], true]);
    },
  };
}

const never = new Promise(() => {});
const stalled = (limit) => file(one, { limit, hold: never });
const rangesOf = (seen) => seen.map(({ headers }) => headers.range);

test.each(transports)(
  "it goes on for as long as it makes progress, on %s",
  { timeout: 30_000 },
  async (_, transport) => {
    const { path, save, expectOnly } = await place();
    const { client, seen } = await serve(file(one, { limit: 100 }));
    const onDownloadProgress = vi.fn();
    expect(await save(client({ transport: transport() }).request(), { onDownloadProgress })).toEqual({
      path,
      size: 1000,
    });
    await expectOnly(one);
    expect(seen.at(-1).headers).toMatchObject({ range: "bytes=900-", "if-range": '"1"' });
    const loaded = onDownloadProgress.mock.calls.map(([progress]) => progress.loaded);
    expect([loaded, onDownloadProgress.mock.lastCall]).toEqual([
      loaded.toSorted((a, b) => a - b),
      [{ loaded: 1000, total: 1000 }],
    ]);
  },
);

test.each([
  ["an old date", { headers: { "last-modified": longAgo } }, "bytes=600-"],
  ["a body of unknown length", { isChunked: true }, "bytes=600-"],
  ["no validator", { headers: {} }, undefined],
  ["a weak tag", { headers: { etag: 'W/"1"', "last-modified": longAgo } }, undefined],
  ["a date of this second", { headers: { "last-modified": longAgo, date: longAgo } }, undefined],
])("with %s, only a strong validator is resumed from", async (_, options, range) => {
  const { save, expectOnly } = await place();
  const rest = range ? one : two;
  const { client, seen } = await serveInTurn(file(one, { ...options, limit: 600 }), file(rest, options));
  await save(client().request());
  await expectOnly(rest);
  expect(rangesOf(seen)).toEqual([undefined, range]);
});

const partial = (range, body, headers = { etag: '"1"' }) => ({
  status: 206,
  headers: { ...headers, "content-range": range },
  body,
});
const mishandled = {
  "a changed file": file(two),
  "an ignored If-Range": partial("bytes 600-999/1000", two.subarray(600), { etag: '"2"' }),
  "a range without a validator": partial("bytes 600-999/1000", two.subarray(600), {}),
  "a gap": partial("bytes 700-999/1000", two.subarray(700)),
  "another size": partial("bytes 600-1099/1100", bytesOf("", 500)),
  "no Content-Range": { status: 206, headers: { etag: '"1"' }, body: two.subarray(600) },
  "a body past its range": partial("bytes 600-999/1000", one),
  "a body short of its range": partial("bytes 600-999/1000", one.subarray(700)),
  "a compressed range": partial("bytes 600-999/1000", two.subarray(600), { etag: '"1"', "content-encoding": "gzip" }),
  "the rest as a 200": { headers: { etag: '"1"' }, body: one.subarray(600) },
  "a 200 with a Content-Range": { ...partial("bytes 600-999/1000", two.subarray(600), { etag: '"2"' }), status: 200 },
  "a 416": { status: 416 },
  "a 412": { status: 412 },
};

test.each(Object.entries(mishandled))("%s mixes no bytes, in one call or a later one", async (_, reply) => {
  for (const isLater of [false, true]) {
    const { save, abandon, expectOnly } = await place();
    const { client } = await serveInTurn(isLater ? stalled(600) : file(one, { limit: 600 }), reply, file(two));
    if (isLater) await abandon(client().request(), 600);
    await save(client().request());
    await expectOnly(two);
  }
});

test("ranges that start early or end early are put together", async () => {
  const { save, expectOnly } = await place();
  const ranges = [partial("bytes 512-799/*", one.subarray(512, 800)), partial("bytes 800-999/1000", one.subarray(800))];
  const { client, seen } = await serveInTurn(file(one, { limit: 600 }), ...ranges);
  await save(client().request());
  await expectOnly(one);
  expect(rangesOf(seen)).toEqual([undefined, "bytes=600-", "bytes=800-"]);
});

test.each([
  [true, one, undefined],
  [false, gzipSync(one), "bytes=600-"],
])("a file that is stored compressed, with decompress(%s)", async (decompress, expected, range) => {
  const { save, expectOnly } = await place();
  const headers = { etag: '"1"', "content-encoding": "gzip" };
  const { client, seen } = await serveInTurn(
    file(gzipSync(one), { headers, limit: 600 }),
    file(gzipSync(one), { headers }),
  );
  await save(client().request().decompress(decompress));
  await expectOnly(expected);
  expect([seen[0].headers["accept-encoding"], seen[1].headers.range]).toEqual(["identity", range]);
});

test.each([
  ["/a?signature=2", one, 2],
  ["/b", two, 3],
])("a redirect that then leads to %s is followed anew", async (second, bytes, count) => {
  const { save, expectOnly } = await place();
  const storage = await serveInTurn(file(one, { limit: 600 }), file(bytes, { headers: { etag: '"1"' } }));
  const { client } = await serve(({ index }) => ({
    status: 302,
    headers: { location: storage.url + (index ? second : "/a?signature=1") },
  }));
  await save(client().request());
  await expectOnly(bytes);
  expect(storage.seen).toHaveLength(count);
});

test("it outlasts a 503 and an expired token, beside a cache", async () => {
  const { save, expectOnly } = await place();
  const headers = { etag: '"1"', "cache-control": "max-age=60" };
  const replies = [file(one, { headers, limit: 600 }), { status: 503 }, { status: 401 }, file(one, { headers })];
  const { client, seen } = await serveInTurn(...replies);
  let issued = 0;
  await save(client({ middleware: [cache(), bearer(() => `token-${++issued}`)] }).request());
  await expectOnly(one);
  expect(seen.at(-1).headers).toMatchObject({ range: "bytes=600-", authorization: "Bearer token-2" });
});

test.each([
  ["network", file(one, { limit: 0 })],
  ["status", { status: 403 }],
  ["status", { status: 503, headers: { "retry-after": "3600" } }],
])("a %s error leaves the old file, and a later call goes on (%#)", { timeout: 30_000 }, async (code, reply) => {
  const { path, save, expectOnly } = await place("é".repeat(120));
  await writeFile(path, "old");
  const replies = [file(one, { limit: 600 }), reply];
  const { client, seen } = await serve((request, res) => {
    const next = replies[Math.min(request.index, 1)];
    return typeof next === "function" ? next(request, res) : next;
  });
  await failure(save(client().request()), code);
  expect(await readFile(path, "utf8")).toBe("old");
  replies[1] = file(one);
  seen.length = 1;
  await save(client().request());
  await expectOnly(one);
  expect(rangesOf(seen)).toEqual([undefined, "bytes=600-"]);
});

test("a file that can never be continued is given up, and leaves nothing", { timeout: 30_000 }, async () => {
  const { directory, save } = await place();
  const { client } = await serve((request, res) => file(one, { headers: {}, limit: 10 + request.index })(request, res));
  await failure(save(client().request()), "network");
  expect(await readdir(directory)).toEqual([]);
});

test("another URL does not go on from the partial file, and no URL is stored", async () => {
  const { directory, save, abandon, expectOnly } = await place();
  const { client, seen } = await serveInTurn(stalled(600), file(two, { headers: { etag: '"1"' } }));
  await abandon(client().request().query({ key: "secret" }), 600);
  expect(await readFile(join(directory, ".a.bin.resume.json"), "utf8")).not.toMatch(/secret|127\.0/);
  await save(client().request().query({ key: "other" }));
  await expectOnly(two);
  expect(rangesOf(seen)).toEqual([undefined, undefined]);
});

test("a download that was stopped at its last byte asks only for that", async () => {
  const { save, expectOnly } = await place();
  const { client, seen } = await serve(file(one));
  const onDownloadProgress = ({ loaded }) => loaded === 1000 && expect.unreachable();
  await failure(save(client().request(), { onDownloadProgress }), "usage");
  await save(client().request());
  await expectOnly(one);
  expect(rangesOf(seen)).toEqual([undefined, "bytes=999-"]);
});

test("many downloads at once, of a file that changes, each give a whole version", { timeout: 30_000 }, async () => {
  const { directory, path, save, abandon } = await place();
  const { client } = await serve((request, res) =>
    (request.index ? file(request.index < 12 ? one : two, { limit: 300 }) : stalled(100))(request, res),
  );
  await abandon(client().request(), 100);
  await Promise.all(
    Array.from({ length: 8 }, async () => {
      await save(client().request());
      expect([one, two]).toContainEqual(await readFile(path));
    }),
  );
  expect(await readdir(directory)).toEqual(["a.bin"]);
});

test("a download whose file is taken over while it runs still ends whole", async () => {
  const { directory, save, untilHeld, expectOnly } = await place();
  let release = () => {};
  const hold = new Promise((resolve) => (release = resolve));
  const { client, seen } = await serveInTurn(file(one, { limit: 600, hold }), file(one));
  const slow = save(client().request());
  await untilHeld(600);
  const record = join(directory, ".a.bin.resume.json");
  await writeFile(record, JSON.stringify({ ...JSON.parse(await readFile(record, "utf8")), pid: null }));
  await save(client().request());
  release();
  await slow;
  await expectOnly(one);
  expect(rangesOf(seen)).toEqual([undefined, "bytes=600-"]);
});

test("a running process keeps its partial file, and a killed one leaves it", { timeout: 60_000 }, async () => {
  const { path, save, untilHeld, expectOnly } = await place();
  const { url, client, seen } = await serveInTurn(stalled(600), file(one));
  const program = `
    import { RestClient } from "restface";
    import { saveTo } from "restface/node";
    const [, baseUrl, path] = process.argv;
    await new RestClient({ baseUrl }).request().receiveWith(saveTo({ path, resume: true }), 200).fetch();`;
  const child = spawn(process.execPath, ["--import=tsx", "--input-type=module", "--eval", program, url, path]);
  onTestFinished(() => child.kill("SIGKILL"));
  await untilHeld(600);
  await save(client().request());
  child.kill("SIGKILL");
  await once(child, "exit");
  await save(client().request());
  await expectOnly(one);
  expect(rangesOf(seen)).toEqual([undefined, undefined, "bytes=600-"]);
});

const stored = await readFile(new URL("resume-record-1.json", import.meta.url), "utf8");

test.each([
  ["of version 1 is continued", stored, "bytes=600-"],
  ["that is damaged is not", stored.slice(0, 50), undefined],
  ["that names a file elsewhere is not", stored.replace("0123456789abcdef", "../../etc"), undefined],
  ["of a later version is not", stored.replace('"version": 1', '"version": 2'), undefined],
])("a record %s", async (_, record, range) => {
  const { directory, path, save } = await place();
  await writeFile(join(directory, ".a.bin.resume.json"), record);
  await writeFile(join(directory, ".a.bin.0123456789abcdef.part"), one.subarray(0, 600));
  const send = vi.fn(
    async (request) =>
      new HttpResponse(
        request,
        request.headers.range ? partial("bytes 600-999/1000", one.subarray(600)) : { status: 200, body: one },
      ),
  );
  await save(new RestClient({ baseUrl: "http://api.test", transport: { send } }).request("a.bin"));
  expect([await readFile(path), send.mock.calls.map(([{ headers }]) => headers.range)]).toEqual([one, [range]]);
  expect((await readdir(directory)).includes(".a.bin.resume.json")).toBe(record.includes('"version": 2'));
});

test("what cannot be resumed is a usage error", async () => {
  const { directory, path, save } = await place();
  const { client, seen } = await serve();
  await failure(() => saveTo({ directory, resume: true }), "usage");
  await failure(save(client().request().post()), "usage");
  await failure(
    client()
      .request()
      .receiveWith(saveTo({ path, resume: true }), 206)
      .fetch(),
    "usage",
  );
  expect(seen).toEqual([]);
});
