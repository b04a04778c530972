import { Readable } from "node:stream";
import { describe, expect, test } from "vitest";
import { failure, serve } from "../support/server.js";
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

  test("a progress callback that rejects fails the call, and not the process", async () => {
    const { request } = await start();
    const rejecting = () => Promise.reject(new Error("no"));
    const endless = await serve((_, response) => void response.write("a"));
    const download = endless.client({ transport: makeTransport() }).request();
    await failure(download.fetch({ onDownloadProgress: rejecting }), "usage");
    await failure(request.text("a").fetch({ onUploadProgress: rejecting }), "usage");
  });
});
