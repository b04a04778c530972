import { type Decoder, events, jsonLines } from "restface";
import * as z from "zod";
import { equal, failure } from "./assertions.js";
import { test } from "./runner.js";
import { stub } from "./stub.js";

const Row = z.object({ id: z.number() });

/** A stream of JSON lines whose first row has been read, and whose server then stays silent. */
async function afterFirstRow(config = {}, options = {}) {
  const server = await stub({ body: '{"id":1}\n', ending: "stall" });
  const stream = await server.request(config).receiveWith(jsonLines(Row), 200).fetchValue(options);
  const rows = stream[Symbol.asyncIterator]();
  equal((await rows.next()).value, { id: 1 });
  return { server, rows };
}

test("JSON lines arrive one by one, while the response is still open", async () => {
  const { server, rows } = await afterFirstRow();
  await server.write('{"id"');
  await server.write(":2}\n");
  equal((await rows.next()).value, { id: 2 });
  await rows.return?.();
});

test("compressed events are read to their end, with their names and ids", async () => {
  const body = ": hello\n\nid: 7\nevent: note\ndata: é\ndata: 😀\n\ndata: last\r\n\r\n";
  const server = await stub({ body, encoding: "gzip", headers: { "content-type": "text/event-stream" } });
  const received = [];
  for await (const event of await server.request().receiveWith(events(), 200).fetchValue()) received.push(event);
  equal(received, [
    { event: "note", id: "7", data: "é\n😀" },
    { event: "message", id: "7", data: "last" },
  ]);
});

for (const [what, decoder, body] of [
  ["JSON lines", jsonLines(), "1\n"],
  ["events", events(), "data: 1\n\n"],
] as const) {
  test(`a break out of ${what} closes the connection`, async () => {
    const server = await stub({ body, ending: "stall" });
    for await (const _ of await server
      .request()
      .receiveWith(decoder as Decoder<AsyncIterable<unknown>>, 200)
      .fetchValue()) {
      equal((await server.last()).closed, false);
      break;
    }
    await server.until(({ closed }) => closed);
  });
}

test("receiveStream gives the platform's own ReadableStream", async () => {
  const server = await stub({ body: "abc", repeat: 100_000 });
  const stream = await server.request({ maxBodyBytes: 10 }).receiveStream(200).fetchValue();
  equal(await new Response(stream).text(), "abc".repeat(100_000));
});

test("discarding a stream that was never read closes the connection", async () => {
  const server = await stub({ body: "abc", ending: "stall" });
  (await server.request().receiveStream(200).fetchResponse()).discard();
  await server.until(({ closed }) => closed);
});

test("silence past idleTimeout is a timeout, and closes the connection", async () => {
  const { server, rows } = await afterFirstRow({ idleTimeout: 500 });
  await failure(rows.next(), "timeout");
  await server.until(({ closed }) => closed);
});

test("an abort inside a stream is thrown from the loop, and closes the connection", async () => {
  const controller = new AbortController();
  const { server, rows } = await afterFirstRow({}, { signal: controller.signal });
  const next = rows.next();
  controller.abort();
  await failure(next, "aborted");
  await server.until(({ closed }) => closed);
});

test("a connection that breaks inside a stream is a network error, not the end", async () => {
  const { server, rows } = await afterFirstRow();
  await server.disconnect();
  await failure(rows.next(), "network");
});

test("a line past maxBodyBytes is a limit error", async () => {
  const { server, rows } = await afterFirstRow({ maxBodyBytes: 100 });
  await server.write("1".repeat(200));
  await failure(rows.next(), "limit");
});
