import { Readable } from "node:stream";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { failure, serve } from "../support/server.js";

async function sent(build) {
  const { client, seen } = await serve();
  await build(client().request().post()).fetch();
  return seen[0];
}

async function partsOf(parts) {
  const { body, headers } = await sent((request) => request.multipart(parts));
  const form = await new Response(body, { headers: { "content-type": headers["content-type"] } }).formData();
  return Promise.all(
    [...form].map(async ([name, part]) => (part.name ? [name, part.name, await part.text()] : [name, part])),
  );
}

test("URLSearchParams keep their repeated names, in order", async () => {
  const params = new URLSearchParams("a=1&b=x+y&a=2");
  const { url, text } = await sent((request) => request.query({ a: 0, c: 3 }).query(params).form(params));
  expect([url, text]).toEqual(["/?c=3&a=1&b=x%20y&a=2", "a=1&b=x+y&a=2"]);
});

test("a Set is a list", async () => {
  const ids = new Set([1, 2]);
  const { url } = await sent((request) => request.url((base) => base.template("{ids}", { ids })).query({ ids }));
  expect(url).toBe("/1,2?ids=1&ids=2");
  expect(await partsOf({ ids })).toEqual([
    ["ids", "1"],
    ["ids", "2"],
  ]);
});

test("Headers set headers", async () => {
  const { headers } = await sent((request) =>
    request.headers(
      new Headers([
        ["X-A", "1"],
        ["x-a", "2"],
      ]),
    ),
  );
  expect(headers["x-a"]).toBe("1, 2");
});

test("FormData is sent with its files, in order", async () => {
  const form = new FormData();
  form.append("a", "1");
  form.append("file", new File(["é"], "é.txt"));
  form.append("a", "2");
  expect(await partsOf(form)).toEqual([
    ["a", "1"],
    ["file", "é.txt", "é"],
    ["a", "2"],
  ]);
  await failure(
    sent((request) => request.form(form)),
    "usage",
  );
});

/** As jsdom's and those of polyfills: no `Blob` of this realm, and without `stream()`. */
function foreignFile(blob) {
  const slice = (start, end) => ({ arrayBuffer: () => blob.slice(start, end).arrayBuffer() });
  return { name: "blob", size: blob.size, type: "", slice };
}

test.each([
  ["a Buffer", () => Buffer.from("hi")],
  ["an ArrayBuffer", () => new Uint8Array([104, 105]).buffer],
  ["bytes of another realm", () => runInNewContext("new Uint8Array([104, 105])")],
  ["a Node stream", () => Readable.from(["h", "i"])],
  ["a foreign file", () => foreignFile(new Blob(["hi"]))],
])("%s is a file", async (_, make) => expect(await partsOf({ a: make() })).toEqual([["a", "blob", "hi"]]));

test.each([
  [{ a: { text: "hi", author: "b" } }],
  [{ a: { text: "hi", json: 1 } }],
  [{ a: new Map([["text", "hi"]]) }],
  [{ a: [1, undefined] }],
  [{ "\ud800": "a" }],
  [{ _streams: ["--a"], append() {} }],
])("%o would lose something, and is a usage error", (parts) => failure(partsOf(parts), "usage"));

test.each([
  ["é", "text/plain; charset=ISO-8859-1", "e9"],
  ["é", "text/plain; charset=UTF8", "c3a9"],
  ["a", "text/plain; charset=shift_jis", "61"],
])("%s labelled %s is sent as %s", async (text, type, hex) => {
  const byType = await sent((request) => request.text(text, type));
  const byHeader = await sent((request) => request.text(text).header("content-type", type));
  expect([byType.body.toString("hex"), byHeader.body.toString("hex")]).toEqual([hex, hex]);
});

test("an XML declaration, and a part's type, are labels too", async () => {
  const document = '<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>';
  expect((await sent((request) => request.text(document, "text/xml"))).body.toString("latin1")).toBe(document);
  const { body } = await sent((request) => request.multipart({ a: { text: "é", type: "text/plain; charset=latin1" } }));
  expect(body.toString("latin1")).toContain("\r\n\r\né\r\n");
});

test.each([
  ["text/plain; charset=ISO-8859-1", (request) => request.text("€")],
  ["text/plain; charset=us-ascii", (request) => request.text("é")],
  ["text/plain; charset=utf-16", (request) => request.text("a")],
  ["application/json; charset=windows-1252", (request) => request.json("é")],
  ["application/x-www-form-urlencoded; charset=gbk", (request) => request.form({ a: "é" })],
  ["text/plain", (request) => request.text("\ud800")],
])("text that is not %s is a usage error", (type, build) =>
  failure(
    sent((request) => build(request).header("content-type", type)),
    "usage",
  ),
);
