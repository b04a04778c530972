import { createHash, randomBytes } from "node:crypto";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { brotliDecompressSync, gunzipSync, inflateSync } from "node:zlib";
import { compress, HttpResponse, RestClient, retry, sign } from "restface";
import { afterEach, describe, expect, test, vi } from "vitest";
import { failure, serve, serveInTurn } from "../support/server.js";
import { transports } from "../support/transports.js";

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

const text = "café ".repeat(1000);
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

function hideZlib() {
  const real = process.getBuiltinModule;
  vi.spyOn(process, "getBuiltinModule").mockImplementation((id) => (id.endsWith("zlib") ? undefined : real(id)));
}

describe.each(transports.filter(([name]) => name !== "cross-fetch"))("on %s", (_, transport) => {
  test.each([
    [undefined, "gzip", gunzipSync],
    ["deflate", "deflate", inflateSync],
    ["br", "br", brotliDecompressSync],
  ])("with the coding %s, a body is sent as %s with its new length", async (coding, label, unpack) => {
    const { client, seen } = await serve();
    await client({ transport: transport(), middleware: [compress({ coding })] })
      .request()
      .postJson({ text })
      .fetch();
    const [{ headers, body }] = seen;
    expect(JSON.parse(unpack(body))).toEqual({ text });
    expect(headers).toMatchObject({
      "content-encoding": label,
      "content-length": `${body.length}`,
      "content-type": "application/json",
    });
  });

  test("a stream, a Blob and a form are whole at each attempt", async () => {
    const { client, seen } = await serve(({ index }) => ({ status: index % 2 ? 200 : 503 }));
    const request = client({ transport: transport(), middleware: [compress(), retry({ delay: 0 })] })
      .request()
      .put();
    await request.stream(() => Readable.from([text, text])).fetch();
    await request.stream(new Blob([text, text])).fetch();
    await request.multipart({ file: new Blob([text, text]) }).fetch();
    expect(seen.map(({ body }) => gunzipSync(body).includes(text + text))).toEqual(Array(6).fill(true));
  });
});

describe.each([
  ["zlib", () => {}],
  ["CompressionStream", hideZlib],
])("with %s", (_, setUp) => {
  async function post(build) {
    const { client, seen } = await serve();
    const request = client({ middleware: [compress()] }).request();
    setUp();
    await build(request.post()).fetch();
    return gunzipSync(seen[0].body);
  }

  test("text is compressed", async () => {
    expect(`${await post((request) => request.text(text))}`).toBe(text);
  });

  test("a source may fill its buffer again", async () => {
    const buffer = Buffer.alloc(100);
    async function* letters() {
      for (const letter of "abc") yield buffer.fill(letter);
    }
    expect(`${await post((request) => request.stream(letters()))}`).toMatch(/^a{100}b{100}c{100}$/);
  });

  test("a source that fails fails the call", async () => {
    async function* broken() {
      yield text;
      throw new Error("disk gone");
    }
    const error = await failure(
      post((request) => request.stream(broken())),
      "usage",
    );
    expect(error.message).toContain("disk gone");
  });
});

test("a stream is read no faster than it is sent, and is closed when the upload is given up", async () => {
  const chunk = randomBytes(65_536);
  let [read, isClosed] = [0, false];
  async function* endless() {
    try {
      for (; ; read++) yield chunk;
    } finally {
      isClosed = true;
    }
  }
  async function send(request) {
    for await (const _ of request.body.open()) {
      await sleep(200);
      break;
    }
    return new HttpResponse(request, { status: 413 });
  }
  const client = new RestClient({ baseUrl: "http://api.test", transport: { send }, middleware: [compress()] });
  await client.request().post().stream(endless()).fetch();
  await vi.waitFor(() => expect(isClosed).toBe(true));
  expect(read).toBeLessThan(10);
});

test.each([
  ["of 999 bytes", {}, (request) => request.text("a".repeat(999)), undefined],
  ["of 1,000 bytes", {}, (request) => request.text("a".repeat(1000)), "gzip"],
  ["below minBytes", { minBytes: 10_000 }, (request) => request.text(text), undefined],
  ["that is a small Blob", {}, (request) => request.stream(new Blob(["a"])), undefined],
  ["that is absent", { minBytes: 0 }, (request) => request, undefined],
  ["that is encoded", {}, (request) => request.header("Content-Encoding", "br").text(text), "br"],
  ["with a checksum", {}, (request) => request.header("Content-MD5", "x").text(text), undefined],
])("a body %s, with %j", async (_, options, build, expected) => {
  const { client, seen } = await serve();
  const request = build(client().request().post());
  await request.fetch();
  await request.use(compress(options)).fetch();
  const [plain, { headers, body }] = seen;
  expect(headers["content-encoding"]).toBe(expected);
  expect(expected === "gzip" ? gunzipSync(body) : body).toEqual(plain.body);
});

test("a redirect at home is compressed once, and another origin gets the body as it was given", async () => {
  const foreign = await serve();
  const to = (location) => ({ status: 307, headers: { location } });
  const { client, seen } = await serveInTurn(to("/b"), to(foreign.url));
  await client({ middleware: [compress()] })
    .request()
    .post()
    .text(text)
    .fetch();
  expect([`${gunzipSync(seen[1].body)}`, foreign.seen[0].text]).toEqual([text, text]);
});

test.each([
  ["before", (signer) => [signer, compress()]],
  ["after", (signer) => [compress(), signer]],
])("sign sees the compressed bytes when it is listed %s", async (_, list) => {
  const { client, seen } = await serve();
  const signer = sign(({ body, headers }) => ({ headers: { "x-sum": headers["content-encoding"] + sha256(body) } }));
  const request = client({ middleware: list(signer) }).request();
  await request.post().text(text).fetch();
  await request
    .post()
    .stream(Readable.from([text]))
    .fetch();
  expect(seen.map(({ headers }) => headers["x-sum"])).toEqual(seen.map(({ body }) => `gzip${sha256(body)}`));
});

test.each([5000, 7000])("a stream of 6,000 bytes that is said to have %i fails", async (size) => {
  const { client } = await serve();
  const request = client({ middleware: [compress()] }).request();
  const error = await failure(
    request
      .post()
      .stream(Readable.from([text]), undefined, size)
      .fetch(),
    "usage",
  );
  expect(error.message).toContain(`stated ${size} bytes`);
});

test("a platform that cannot compress says so", async () => {
  const { client } = await serve();
  const request = client({ middleware: [compress()] }).request();
  hideZlib();
  vi.stubGlobal("CompressionStream", undefined);
  expect((await failure(request.post().text(text).fetch(), "usage")).message).toContain("cannot compress");
});

test.each([{ coding: "zip" }, { minBytes: "1kb" }, { level: 9 }])("the settings %j throw at once", (options) =>
  failure(() => compress(options), "usage"),
);
