import { createServer } from "node:http";
import { Readable } from "node:stream";
import { compress, RestClient } from "restface";
import { describe, expect, test, vi } from "vitest";
import { failure, listen, serve } from "../support/server.js";
import { transports } from "../support/transports.js";

describe.each(transports)("on the %s transport", (_, makeTransport) => {
  async function start() {
    const { client, seen } = await serve(() => ({ body: "ok" }));
    return { request: client({ transport: makeTransport() }).request().post(), seen };
  }

  test("a source may fill one buffer again and again", async () => {
    async function* refilled() {
      const buffer = Buffer.alloc(2);
      for (const letter of "abc") yield buffer.fill(letter);
    }
    const { request, seen } = await start();
    await request.stream(refilled).fetch();
    await request.multipart({ file: { stream: refilled } }).fetch();
    expect(seen.map(({ text }) => text)).toEqual(["aabbcc", expect.stringContaining("\r\naabbcc\r\n")]);
  });

  test("a source that never waits leaves the event loop its turns", async () => {
    let longestRun = 0;
    let run = 0;
    async function* eager() {
      for (let count = 0; count < 2000; count++) {
        if (run === 0) setImmediate(() => (run = 0));
        longestRun = Math.max(longestRun, ++run);
        yield "a";
      }
    }
    const { request, seen } = await start();
    await request.stream(eager).fetch();
    expect(seen[0].text).toBe("a".repeat(2000));
    expect(longestRun).toBeLessThan(100);
  });

  test.each([
    [["a\ud83d", "\ude00b"], undefined, Buffer.from("a😀b")],
    [["caf", "é"], "text/plain; charset=iso-8859-1", Buffer.from("café", "latin1")],
  ])("a stream of the texts %j is written as one text", async (chunks, type, bytes) => {
    const { request, seen } = await start();
    await request.stream(Readable.from(chunks), type).fetch();
    expect(seen[0].body).toEqual(bytes);
  });

  test.each([
    [["a\ud83d"], undefined],
    [["a\ud83d", "b"], undefined],
    [["€"], "text/plain; charset=iso-8859-1"],
  ])("a stream of the texts %j, which cannot be written, is a usage error", async (chunks, type) => {
    await failure((await start()).request.stream(Readable.from(chunks), type).fetch(), "usage");
  });

  describe.each([
    ["a Node stream", (onRead, onClose) => new Readable({ read: onRead }).on("close", onClose)],
    ["a web stream", (pull, cancel) => new ReadableStream({ pull, cancel }, { highWaterMark: 0 })],
    [
      "an iterator",
      (onRead, onClose) => ({
        [Symbol.asyncIterator]: () => ({ next: () => new Promise(onRead), return: async () => onClose() }),
      }),
    ],
  ])("%s that is silent", (_, makeSource) => {
    test.each([
      ["alone", (request, source) => request.stream(source)],
      ["as a part", (request, source) => request.multipart({ file: source })],
      ["under compress()", (request, source) => request.use(compress()).stream(() => source)],
    ])("is closed by an abort, %s", async (_, withBody) => {
      const { request, seen } = await start();
      const [controller, onClose] = [new AbortController(), vi.fn()];
      const source = makeSource(() => void setImmediate(() => controller.abort()), onClose);
      await failure(withBody(request, source).fetch(controller), "aborted");
      await vi.waitFor(() => expect(onClose).toHaveBeenCalled(), 5000);
      expect(seen).toEqual([]);
    });
  });

  test.each([
    ["responds early", (res) => res.writeHead(413).end()],
    ["closes the connection", (res) => res.destroy()],
  ])("a source that has gone silent is closed when the server %s", async (_, end) => {
    const { url } = await listen(createServer((req, res) => req.once("data", () => end(res))));
    const source = new Readable({ read() {} });
    source.push("a");
    await new RestClient({ baseUrl: url, transport: makeTransport() }).request().put().stream(source).tryFetch();
    await vi.waitFor(() => expect(source.destroyed).toBe(true), 5000);
  });

  test("a server that passes a silent upload on can still respond when that call fails", async () => {
    const upstream = await listen(createServer((req, res) => req.once("data", () => res.destroy())));
    const onward = new RestClient({ baseUrl: upstream.url, transport: makeTransport() }).request().put();
    const { url } = await listen(
      createServer(async (req, res) => res.end((await onward.stream(req).tryFetch()).value.code)),
    );
    const source = new Readable({ read() {} });
    source.push("a");
    expect(await new RestClient({ baseUrl: url }).request().put().stream(source).receiveText(200).fetchValue()).toBe(
      "network",
    );
  });

  test("a progress callback that rejects fails the call, and not the process", async () => {
    const { request } = await start();
    const rejecting = () => Promise.reject(new Error("no"));
    const endless = await serve((_, response) => void response.write("a"));
    const download = endless.client({ transport: makeTransport() }).request();
    await failure(download.fetch({ onDownloadProgress: rejecting }), "usage");
    await failure(request.text("a").fetch({ onUploadProgress: rejecting }), "usage");
  });
});
