import assert from "node:assert/strict";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { jsonLines, type Progress } from "restface";
import { saveTo } from "restface/node";
import * as z from "zod";
import type { Target } from "./target.js";

export function testStreams({ client }: Target): void {
  // One byte at once, and the next only after half a minute.
  const stalling = { numbytes: 2, duration: 60 };
  const alphabet = client().request("range", 26);

  test("JSON lines are read in order, to their end", async () => {
    const request = client()
      .request("stream", 5)
      .receiveWith(jsonLines(z.object({ id: z.number() })), 200);
    const ids = [];
    for await (const { id } of await request.fetchValue()) ids.push(id);
    assert.deepEqual(ids, [0, 1, 2, 3, 4]);
  });

  test("a range is a 206 with just its bytes", async () => {
    const [response, { status, value }] = await alphabet.header("range", "bytes=2-4").receiveText(206).fetch();
    assert.deepEqual([status, value, response.header("content-range")], [206, "cde", "bytes 2-4/26"]);
  });

  test("a range past the end is a 416", async () => {
    assert.equal((await alphabet.header("range", "bytes=30-").receiveNoContent(416).fetchResource()).status, 416);
  });

  test("saveTo() saves the rest of a download", async (context) => {
    const directory = await mkdtemp(join(tmpdir(), "restface-"));
    context.after(() => rm(directory, { recursive: true }));
    const request = alphabet.query({ chunk_size: 2 }).header("range", "bytes=21-");
    const { path, size } = await request.receiveWith(saveTo({ directory }), 206).fetchValue();
    assert.deepEqual([path, size, await readFile(path, "utf8")], [join(directory, "26"), 5, "vwxyz"]);
  });

  test("a drip is read whole, with progress towards its length", async () => {
    const reports: Progress[] = [];
    const request = client().request("drip").query({ numbytes: 5, duration: 0.1 }).receiveText(200);
    assert.equal(await request.fetchValue({ onDownloadProgress: (progress) => reports.push(progress) }), "*****");
    assert.deepEqual(reports.at(-1), { loaded: 5, total: 5 });
  });

  test("the timeout covers a late head and a slow body alike", async () => {
    const impatient = client({ timeout: 300 });
    await assert.rejects(impatient.request("delay", 10).fetch(), { code: "timeout" });
    await assert.rejects(impatient.request("drip").query(stalling).fetch(), { code: "timeout" });
  });

  test("a drip that is streamed may outlast the timeout", async () => {
    const request = client({ timeout: 1000 }).request("drip").query({ numbytes: 4, duration: 1.6 });
    assert.equal(await new Response(await request.receiveStream(200).fetchValue()).text(), "****");
  });

  test("a streamed drip hands over its first byte, and then runs into idleTimeout", async () => {
    const request = client({ idleTimeout: 500 }).request("drip").query(stalling).receiveStream(200);
    const reader = (await request.fetchValue()).getReader();
    assert.equal(new TextDecoder().decode((await reader.read()).value), "*");
    await assert.rejects(reader.read(), { code: "timeout", message: /idleTimeout/ });
  });

  test("an abort ends a drip", async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, onDownloadProgress: () => controller.abort("enough") };
    await assert.rejects(client().request("drip").query(stalling).fetch(options), { code: "aborted", cause: "enough" });
  });
}
