import { events, namedEvents } from "restface";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { chunked } from "../../support/offline.js";
import { collect, failure, serve } from "../../support/server.js";

const open = (client, decoder) => client.request().receiveWith(decoder, 200).fetchValue();
const read = async (decoder, ...chunks) => collect(await open(chunked(chunks), decoder));
const dataOf = async (decoder, body) => (await read(decoder, body)).map(({ data }) => data);

/** The data that came before the stream failed with this code, and the error's message. */
async function failing(decoder, body, code) {
  const received = [];
  const { message } = await failure(async () => {
    for await (const { data } of await open(chunked([body]), decoder)) received.push(data);
  }, code);
  return { received, message };
}

const Count = z.number();

describe("an end marker", () => {
  test.each(["data: [DONE]\n\ndata: oops\n\n", "data: [DONE]\n", "data: [DONE]"])("%j ends the stream", async (end) => {
    expect(await dataOf(events(Count, { endsWith: "[DONE]" }), `data: 1\n\n${end}`)).toEqual([1]);
    expect(await dataOf(events({ until: "[DONE]" }), `data: 1\n\n${end}`)).toEqual(["1"]);
  });

  test("endsWith requires it, and until does not", async () => {
    const { received, message } = await failing(events(Count, { endsWith: "[DONE]" }), "data: 1\n\n", "network");
    expect([received, message]).toEqual([[1], expect.stringContaining("without [DONE]")]);
    await failing(events(undefined, { endsWith: "[DONE]" }), "", "network");
    expect(await dataOf(events(Count, { until: "[DONE]" }), "data: 1\n\n")).toEqual([1]);
  });

  test("endsWith closes a connection that the server leaves open", async () => {
    const closed = vi.fn();
    const { client } = await serve((_, res) => res.on("close", closed).write("data: end\n\n"));
    expect(await collect(await open(client(), events({ endsWith: "end" })))).toEqual([]);
    await vi.waitFor(() => expect(closed).toHaveBeenCalled(), 5000);
  });
});

describe("a stream that ends in the middle of an event", () => {
  test.each(["da", "data: 2", "data: 2\n", "event: message\n", "data: [DO"])(
    "%j fails after the whole ones",
    async (end) => {
      for (const decoder of [events(Count), events({ until: "[DONE]" }), namedEvents({ message: Count })]) {
        const { received, message } = await failing(decoder, `data: 1\n\n${end}`, "network");
        expect([received.length, message]).toEqual([1, expect.stringMatching(/event 2 .* in the middle/)]);
      }
    },
  );

  test.each([": bye", ": bye\n", "retry: 5\n", "id: 2\n", " "])("%j is a clean end", async (end) => {
    expect(await dataOf(events(Count), `data: 1\n\n${end}`)).toEqual([1]);
  });
});

test.each([Count, Count.refine(async () => true)])(
  "a heartbeat is skipped unless its data fits (%#)",
  async (schema) => {
    const body =
      'event: ping\ndata: {"type":"ping"}\n\nevent: KeepAlive\ndata: hi\n\nevent: heartbeat\ndata: 7\n\ndata: 1\n\n';
    expect(await dataOf(events(schema), body)).toEqual([7, 1]);
    await failing(events(schema), "event: pong\ndata: {}\n\n", "validation");
    expect(await dataOf(events(), body)).toHaveLength(4);
  },
);

test("an event's lines stay whole and in order over many chunks", async () => {
  const chunks = ["data: a\ndata:\n", "data\n", ": c\n", "data: b\ndata: c\n\ndata: d\n", "\n"];
  expect((await read(events(), ...chunks)).map(({ data }) => data)).toEqual(["a\n\n\nb\nc", "d"]);
});

describe("namedEvents", () => {
  const schemas = { delta: z.object({ text: z.string() }), message: Count.transform(async (n) => -n), stop: z.void() };

  test("each name has its schema, and other names are skipped", async () => {
    const blocks = [
      'id: 1\nevent: delta\ndata: {"text":"a"}',
      "event: constructor\ndata: <no JSON>",
      "event: delta\ndata:",
      "data: 2",
      "event: stop\ndata:",
      "event: done\ndata: [DONE]",
    ];
    expect(await read(namedEvents(schemas, { endsWith: "[DONE]" }), `${blocks.join("\n\n")}\n\n`)).toEqual([
      { event: "delta", id: "1", data: { text: "a" } },
      { event: "message", id: "1", data: -2 },
      { event: "stop", id: "1", data: undefined },
    ]);
  });

  test("data that does not fit its name's schema is an error", async () => {
    await failing(namedEvents(schemas), "event: delta\ndata: 1\n\n", "validation");
    await failing(namedEvents(schemas), "event: delta\ndata: {\n\n", "decode");
  });

  test.each([[{}], [Count], [{ a: 1 }], [undefined], [schemas, { untill: "a" }]])(
    "bad arguments are refused (%#)",
    (...given) => failure(() => namedEvents(...given), "usage"),
  );
});

test("a stream that ends inside a character is truncated, as one that ends anywhere in an event", async () => {
  const body = Buffer.from('data: 1\n\ndata: "é').subarray(0, -1);
  expect(await dataOf(events(), body)).toEqual(["1"]);
  expect((await failing(events(Count), body, "network")).received).toEqual([1]);
});
