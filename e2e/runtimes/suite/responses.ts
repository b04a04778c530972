import { match, type Progress } from "restface";
import * as z from "zod";
import { equal, failure, includes } from "./assertions.js";
import { allBut, test, testOn } from "./runner.js";
import { stub } from "./stub.js";

const Todo = z.object({ id: z.number(), title: z.string() });

test("each status becomes its declared outcome, and any other is unexpected", async () => {
  const server = await stub({ body: '{"id":1,"title":"é"}' }, { status: 204 }, { status: 500, body: "oops" });
  const request = server.request().receive(Todo).asJson(200).receiveNoContent(204);
  const describe = async () =>
    match(await request.fetchResource())
      .with({ status: 200 }, ({ value }) => value.title)
      .with({ status: 204 }, () => "empty")
      .with({ status: "unexpected" }, ({ response, value }) => `${response.status} ${value}`)
      .exhaustive();
  equal([await describe(), await describe(), await describe()], ["é", "empty", "500 oops"]);
});

test("a value that fails the schema is a validation error with its path", async () => {
  const server = await stub({ body: '{"id":1,"title":2}' });
  const error = await failure(server.request().receive(Todo).asJson(200).fetch(), "validation");
  equal(error.code === "validation" && error.issues.map(({ path }) => path), [["title"]]);
});

test("HTML in place of JSON is a decode error that shows how it starts", async () => {
  const server = await stub({ body: "<!doctype html>", headers: { "content-type": "text/html" } });
  includes((await failure(server.request().receive(Todo).asJson(200).fetch(), "decode")).message, "<!doctype html>");
});

test("an integer that is not safe is read as a bigint", async () => {
  const server = await stub({ body: "[9007199254740993,9007199254740991,0.5]" });
  equal(await server.request().receive().asJson(200).fetchValue(), [9007199254740993n, 9007199254740991, 0.5]);
});

const texts: [what: string, charset: string, bytes: number[], text: string][] = [
  ["UTF-8 behind a BOM, whatever its label", "iso-8859-1", [0xef, 0xbb, 0xbf, 0xc3, 0xa9], "é"],
  ["UTF-16LE behind a BOM", "utf-8", [0xff, 0xfe, 0xe9, 0x00], "é"],
  ["UTF-16BE behind a BOM", "utf-8", [0xfe, 0xff, 0x00, 0xe9], "é"],
  ["Latin-1", "ISO-8859-1", [0xe9], "é"],
  ["windows-1252", "windows-1252", [0x80], "€"],
  ["windows-1251", "cp1251", [0xff], "я"],
  ["ISO-8859-2", "iso-8859-2", [0xb3], "ł"],
  ["Shift_JIS", "Shift_JIS", [0x93, 0xfa, 0x96, 0x7b], "日本"],
  ["GBK", "gbk", [0xd6, 0xd0], "中"],
  ["UTF-8 under a label that names no encoding", "binary", [0xc3, 0xa9], "é"],
];
for (const [what, charset, body, text] of texts) {
  test(`text is decoded from ${what}`, async () => {
    const server = await stub({ body, headers: { "content-type": `text/plain; charset=${charset}` } });
    equal(await server.request().receiveText(200).fetchValue(), text);
  });
}

test("JSON may start with a BOM", async () => {
  const server = await stub({ body: "\ufeff[1]" });
  equal(await server.request().receive().asJson(200).fetchValue(), [1]);
});

test("bytes that are not UTF-8 are a decode error as text, and unchanged as bytes", async () => {
  const server = await stub({ body: [0x61, 0x00, 0xff] });
  await failure(server.request().receiveText(200).fetch(), "decode");
  equal(await server.request().receiveBytes(200).fetchValue(), Uint8Array.of(0x61, 0x00, 0xff));
});

for (const [encoding, runtimes] of [
  ["gzip", allBut()],
  ["br", allBut()],
  ["deflate", allBut("deno", "workerd")],
] as const) {
  testOn(runtimes, `a body in ${encoding} is decompressed`, async () => {
    const server = await stub({ body: "abc", repeat: 1000, encoding });
    equal(await server.request().receiveText(200).fetchValue(), "abc".repeat(1000));
  });
}

testOn(["deno", "workerd"], "deflate is not asked for, and is a decode error if it comes all the same", async () => {
  const server = await stub({ body: "abc", encoding: "deflate" });
  includes((await failure(server.request().receiveBytes(200).fetch(), "decode")).message, "deflate");
  equal(/deflate/.test((await server.last()).headers["accept-encoding"] ?? ""), false);
});

testOn(allBut("workerd"), "the platform asks for a compressed body", async () => {
  const server = await stub();
  await server.request().fetch();
  includes((await server.last()).headers["accept-encoding"], "gzip");
});

testOn(["workerd"], "a compressed body is asked for only if Accept-Encoding is set", async () => {
  const server = await stub({ body: "abc", encoding: "gzip" });
  await server.request().fetch();
  equal(await server.request().header("accept-encoding", "gzip, br").receiveText(200).fetchValue(), "abc");
  equal(
    (await server.seen()).map(({ headers }) => headers["accept-encoding"]),
    [undefined, "gzip, br"],
  );
});

for (const [what, reply, total] of [
  ["with its length as the total", {}, 300_000],
  ["with no total if it is compressed", { encoding: "gzip" }, undefined],
] as const) {
  test(`a download reports progress to its last byte, ${what}`, async () => {
    const server = await stub({ body: "a", repeat: 300_000, ...reply });
    const reports: Progress[] = [];
    await server.request().fetch({ onDownloadProgress: (progress) => reports.push(progress) });
    equal(reports.at(-1), { loaded: 300_000, total });
  });
}
