import { createReadStream } from "node:fs";
import { Readable } from "node:stream";
import { retry } from "restface";
import { expect, test } from "vitest";
import { failure, serve, serveInTurn } from "../support/server.js";
import { transports } from "../support/transports.js";

/** The parts as the platform's own parser sees them. */
async function partsOf({ body, headers }) {
  const form = await new Response(body, { headers: { "content-type": headers["content-type"] } }).formData();
  return Promise.all(
    [...form].map(async ([name, part]) =>
      typeof part === "string" ? [name, part] : [name, await part.text(), part.name, part.type],
    ),
  );
}

test("every kind of part arrives, with its type and file name", async () => {
  const { client, seen } = await serve();
  await client()
    .request()
    .post()
    .multipart({
      text: ["a\nb", 2],
      absent: undefined,
      file: new File(["é"], "a.txt", { type: "text/plain" }),
      bytes: { bytes: new Uint8Array([65]), filename: "b.png", type: "image/png" },
      stream: { stream: Readable.from(["x", "y"]) },
      json: { json: { id: 9007199254740993n } },
      form: { form: { a: [1, 2] } },
    })
    .fetch();
  expect(await partsOf(seen[0])).toEqual([
    ["text", "a\nb"],
    ["text", "2"],
    ["file", "é", "a.txt", "text/plain"],
    ["bytes", "A", "b.png", "image/png"],
    ["stream", "xy", "blob", "application/octet-stream"],
    ["json", '{"id":9007199254740993}'],
    ["form", "a=1&a=2"],
  ]);
  expect(seen[0].text).toContain('name="json"\r\nContent-Type: application/json\r\n');
  expect(seen[0].headers["transfer-encoding"]).toBe("chunked");
});

test("quotes, line breaks and non-ASCII in names stay in the name", async () => {
  const { client, seen } = await serve();
  const name = 'é"; x="\r\n日本';
  await client()
    .request()
    .post()
    .multipart({ [name]: { text: "a", filename: name, type: "a/b" }, "end\\": "b" })
    .fetch();
  expect((await partsOf(seen[0]))[0]).toEqual([name, "a", name, "a/b"]);
  expect(seen[0].text).toContain('name="end%5C"');
});

test.each(transports)(
  "on %s, a retry and a 307 resend the parts whole, with their length",
  async (_, makeTransport) => {
    const { client, seen } = await serveInTurn({ status: 503 }, { status: 307, headers: { location: "/b" } }, {});
    const parts = { a: new File(["1"], "a"), b: { stream: () => Readable.from(["23"]), size: 2 } };
    await client({ transport: makeTransport(), middleware: [retry({ delay: 0 })] })
      .request()
      .put()
      .multipart(parts)
      .fetch();
    expect(seen).toHaveLength(3);
    for (const request of seen) {
      expect((await partsOf(request)).map(([, text]) => text)).toEqual(["1", "23"]);
      expect(request.headers["content-length"]).toBe(`${request.body.length}`);
    }
  },
);

test.each([
  ["multipart/related", "multipart/related"],
  ["application/json", "multipart/form-data"],
])("Content-Type %s set by hand keeps the boundary", async (byHand, expected) => {
  const { client, seen } = await serve();
  await client().request().post().header("content-type", byHand).multipart({ a: "1" }).fetch();
  expect(seen[0].headers["content-type"]).toBe(`${expected}; boundary=${seen[0].text.split("\r")[0].slice(2)}`);
});

test.each([
  () => ({ a: 1 }),
  () => ({ text: "", type: "a\r\nb: c" }),
  () => ({ stream: createReadStream("no such file") }),
])("a bad part is a usage error (%#)", async (part) => {
  const { client } = await serve();
  await failure(() => client().request().post().multipart({ part: part() }).fetch(), "usage");
});
