import { events, jsonLines } from "restface";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { answering, chunked } from "../../support/offline.js";
import { collect, failure, serve } from "../../support/server.js";

const open = (client, decoder, options) => client.request().receiveWith(decoder, 200).fetchValue(options);
const iteratorOf = async (...given) => (await open(...given))[Symbol.asyncIterator]();
const Late = z.number().refine((n) => new Promise((resolve) => setTimeout(resolve, 5 - n, true)));

test.each([undefined, Late])("calls of next that overlap get the items in order (%#)", async (schema) => {
  const iterator = await iteratorOf(chunked(["1\n2\n", "\n", "3\n4\noops\n5\n"]), jsonLines(schema));
  const first = iterator.next();
  const calls = [first, iterator.next(), iterator.next(), first.then(() => iterator.next())];
  expect((await Promise.all(calls)).map(({ value }) => value)).toEqual([1, 2, 3, 4]);
  const [, after] = await Promise.all([failure(iterator.next(), "decode"), iterator.next()]);
  expect(after.done).toBe(true);
});

test("nothing is read or checked before the reader asks for it", async () => {
  const pull = vi.fn((controller) => controller.enqueue(Buffer.from("1\n2\n")));
  const check = vi.fn(() => true);
  const body = new ReadableStream({ pull }, { highWaterMark: 0 });
  const iterator = await iteratorOf(answering({ body }), jsonLines(z.number().refine(check)));
  await iterator.next();
  await new Promise((resolve) => setTimeout(resolve, 10));
  expect([pull.mock.calls.length, check.mock.calls.length]).toEqual([1, 1]);
  await iterator.return();
  expect(await iterator.next()).toEqual({ done: true, value: undefined });
});

test("an abort stops a stream that has items buffered", async () => {
  const controller = new AbortController();
  const iterator = await iteratorOf(chunked(["1\n2\n"]), jsonLines(), { signal: controller.signal });
  await iterator.next();
  controller.abort();
  await failure(iterator.next(), "aborted");
});

test("bad bytes after chunks of good text fail at their own line", async () => {
  const last = Buffer.concat([Buffer.from('"ê"\n'), Buffer.from([0x22, 0xc3, 0x0a]), Buffer.from('"ë"\n')]);
  const received = [];
  await failure(async () => {
    for await (const item of await open(chunked(['"é"\n', '"è"\n', last]), jsonLines())) received.push(item);
  }, "decode");
  expect(received).toEqual(["é", "è", "ê"]);
});

test("a line may span many batches, and a joined file may bring its BOM", async () => {
  const long = "é".repeat(200_000);
  expect(await collect(await open(chunked([`1\n"${long}"\n\ufeff2\n\ufeff3`]), jsonLines()))).toEqual([1, long, 2, 3]);
});

test("a last line that is truncated says so", async () => {
  const { message } = await failure(collect(await open(chunked(['{"a":1}\n{"a":']), jsonLines())), "decode");
  expect(message).toMatch(/item 2 .* ended in the middle/);
});

test("maxBodyBytes counts an event's bytes, not its characters", async () => {
  const limited = (body) => open(answering({ body }, { maxBodyBytes: 25 }), events()).then(collect);
  expect(await limited("data: aaaa\ndata: aaaa\n\n")).toHaveLength(1);
  await failure(limited("data: éééé\ndata: éééé\n\n"), "limit");
});

test.each([
  ["network", (res) => res.write("1\n", () => res.destroy())],
  ["timeout", (res) => res.write("1\n")],
  ["decode", (res) => res.end("1\noops\n")],
  ["validation", (res) => res.end("1\ntrue\n")],
])("the stack of a %s error has the function that reads the stream", async (code, respond) => {
  const { client } = await serve((_, res) => void respond(res));
  const rows = await open(client({ idleTimeout: code === "timeout" ? 50 : 20_000 }), jsonLines(z.number()));
  async function readTheRows() {
    for await (const _ of rows);
  }
  expect((await failure(readTheRows, code)).stack).toContain("readTheRows");
});

test("a framework's control flow passes through untouched", async () => {
  const signal = Object.assign(new Error("dynamic"), { digest: "DYNAMIC_SERVER_USAGE" });
  const schema = { "~standard": { validate: () => Promise.reject(signal) } };
  await expect(collect(await open(chunked(["1\n"]), jsonLines(schema)))).rejects.toBe(signal);
});

test.each([
  ["JSON lines", jsonLines(), "1\n[2"],
  ["events", events({ endsWith: "[DONE]" }), "data: 1\n\ndata: 2"],
])("leaving %s while the reader waits closes the connection", async (_, decoder, start) => {
  const closed = vi.fn();
  const { client } = await serve((_, response) => void response.on("close", closed).write(start));
  const iterator = await iteratorOf(client(), decoder);
  await iterator.next();
  const waiting = iterator.next();
  expect([(await iterator.return()).done, (await waiting).done]).toEqual([true, true]);
  await vi.waitFor(() => expect(closed).toHaveBeenCalled());
});
