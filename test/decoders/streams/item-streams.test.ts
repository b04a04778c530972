import fc from "fast-check";
import { events, jsonLines } from "restface";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { answering, chunked } from "../../support/offline.js";
import { collect, failure, seeded, serve } from "../../support/server.js";

const open = (client, decoder) => client.request().receiveWith(decoder, 200).fetchValue();
const read = async (decoder, ...chunks) => collect(await open(chunked(chunks), decoder));

const encodings = {
  plain: (text) => Buffer.from(text),
  bom: (text) => Buffer.from(`\ufeff${text}`),
  utf16le: (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  utf16be: (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
};

test.each([
  [
    "jsonLines",
    jsonLines(),
    ['{"a":"é😀\u010a\u0a0d"}', "", "  ", "9007199254740993", "[]"],
    [{ a: "é😀\u010a\u0a0d" }, 9007199254740993n, []],
  ],
  [
    "events",
    events(),
    [
      ": hello",
      "id: 1",
      "event: add",
      "data: é",
      "data:😀",
      "",
      "data: b",
      "",
      "id: 2",
      "",
      "retry: 5",
      "data",
      "",
      "id",
      "data: c",
      "",
      "data: cut",
    ],
    [
      { event: "add", id: "1", data: "é\n😀" },
      { event: "message", id: "1", data: "b" },
      { event: "message", id: "2", data: "" },
      { event: "message", id: undefined, data: "c" },
    ],
  ],
])(
  "%s gives the same result in any encoding, with any line end, however the bytes are split",
  async (_, decoder, lines, expected) => {
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...Object.values(encodings)),
        fc.constantFrom("\n", "\r\n", "\r"),
        fc.array(fc.nat(6), { minLength: 1 }),
        async (encode, end, sizes) => {
          const bytes = encode(lines.join(end));
          const chunks = [];
          for (let offset = 0; offset < bytes.length; offset += chunks.at(-1).length) {
            chunks.push(bytes.subarray(offset, offset + sizes[chunks.length % sizes.length] + 1));
          }
          expect(await read(decoder, ...chunks)).toEqual(expected);
        },
      ),
      seeded,
    );
  },
);

describe("jsonLines", () => {
  test.each([
    ["decode", "{oops"],
    ["decode", [0x22, 0xff, 0x22]],
    ["validation", '"three"'],
  ])("a bad item is a %s error after the good ones (%#)", async (code, bad) => {
    const items = [];
    const error = await failure(async () => {
      for await (const item of await open(
        chunked([[...Buffer.from("1\n\n2\n"), ...Buffer.from(bad), 10]]),
        jsonLines(z.number()),
      ))
        items.push(item);
    }, code);
    expect([items, error.response.status]).toEqual([[1, 2], 200]);
    expect(error.message).toContain("at item 3");
  });

  test("a charset is honoured, and an empty body has no items", async () => {
    expect(
      await collect(await open(chunked([[0x22, 0x80, 0x22]], { "content-type": "a/b; charset=cp1252" }), jsonLines())),
    ).toEqual(["€"]);
    expect(await read(jsonLines())).toEqual([]);
  });

  test("a stream can be read once", async () => {
    const items = await open(chunked(["1"]), jsonLines());
    await collect(items);
    await failure(collect(items), "usage");
  });
});

test.each([
  ["a line", jsonLines(), "1\n".repeat(50), "1".repeat(30)],
  ["an event", events(), `${": ping\n".repeat(50)}${"data: 1\n\n".repeat(50)}`, "data: 1\n".repeat(5)],
])("maxBodyBytes bounds %s, not the stream", async (_, decoder, fine, long) => {
  const limited = async (body) => collect(await open(answering({ body }, { maxBodyBytes: 20 }), decoder));
  expect(await limited(fine)).toHaveLength(50);
  await failure(limited(fine + long), "limit");
});

describe("events", () => {
  test("data is checked, and a sentinel ends the stream and the connection", async () => {
    const closed = vi.fn();
    const { client, seen } = await serve((_, res) =>
      res.on("close", closed).write('data: {"n":1}\n\ndata:\n\ndata: [DONE]\n\n'),
    );
    const received = await collect(await open(client(), events(z.object({ n: z.number() }), { until: "[DONE]" })));
    expect([received, seen[0].headers.accept]).toEqual([
      [{ event: "message", id: undefined, data: { n: 1 } }],
      "text/event-stream",
    ]);
    await vi.waitFor(() => expect(closed).toHaveBeenCalled());
  });

  test("an event that ends in a bare CR arrives without waiting for more", async () => {
    const { client } = await serve((_, res) => res.write("data: a\r\r"));
    const iterator = (await open(client(), events()))[Symbol.asyncIterator]();
    expect((await iterator.next()).value.data).toBe("a");
    await iterator.return();
  });

  test("a page of HTML is a decode error, not an empty stream", async () => {
    expect((await failure(read(events(), "<html>Sign in</html>"), "decode")).message).toContain("<html>");
  });
});
