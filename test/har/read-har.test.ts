import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { maxHarBytes, readHar } from "../../src/har/read-har.js";
import { failure } from "../support/server.js";

const url = "https://api.test/a?b=1";
const harOf = (...entries) => ({ log: { entries } });
const entry = (response, request) => ({
  request: { method: "GET", url, ...request },
  response: { status: 200, ...response },
});
const headersOf = (record) => Object.entries(record).map(([name, value]) => ({ name, value }));
const textOf = ({ body }) => body && Buffer.from(body).toString();
const only = (response, request) => readHar(harOf(entry(response, request))).calls[0];

const text = JSON.stringify(harOf(entry({ content: { text: "é" } })), null, 2);
test.each([
  ["text", text],
  ["text with a BOM and CRLF", `\uFEFF${text.replaceAll("\n", "\r\n")}`],
  ["UTF-8 with a BOM", Buffer.from(`\uFEFF${text}`)],
  ["UTF-16", Buffer.from(`\uFEFF${text}`, "utf16le")],
])("a file is read as %s", (_, file) => {
  const [call] = readHar(file).calls;
  expect([call.method, call.url, call.status, textOf(call.response)]).toEqual(["GET", url, 200, "é"]);
});

const gzip = { headers: headersOf({ "Content-Encoding": "gzip" }) };
test.each([
  ["base64", { content: { text: "w6k=\n", encoding: "base64" } }, "é"],
  ["gzip that was decompressed", { ...gzip, content: { text: "w6k=", encoding: "base64" } }, "é"],
  ["gzip as it was sent", { ...gzip, content: { text: gzipSync("é").toString("base64"), encoding: "base64" } }, "é"],
  ["no content", {}, ""],
  ["an empty body", { bodySize: 20, content: { size: 0, mimeType: "x-unknown" } }, ""],
  ["a body that was not saved", { content: { size: 12 } }, undefined],
  ["a body that only its header tells of", { headers: headersOf({ "Content-Length": "12" }) }, undefined],
  ["a 304 with the cached body", { status: 304, content: { size: 1, text: "a" } }, ""],
])("a response with %s", (_, response, expected) => {
  expect(textOf(only(response).response)).toBe(expected);
});

test("headers describe the body as it is handed over", () => {
  const headers = headersOf({
    ":status": "200",
    "Content-Type": "text/plain; charset=ISO-8859-1",
    "Content-Length": "1",
    "Set-Cookie": "a=1\nb=2",
    "set-cookie": "c=3",
  });
  expect(only({ headers, content: { text: "é" } }).response.headers).toEqual({
    "content-type": "text/plain; charset=utf-8",
    "set-cookie": "a=1\nb=2\nc=3",
  });
});

test("a form is made from its params, where it has no text", () => {
  const postData = { mimeType: "application/x-www-form-urlencoded", params: headersOf({ a: "b c&" }) };
  const { request } = only({}, { method: "post", postData });
  expect([textOf(request), request.headers]).toEqual(["a=b+c%26", { "content-type": postData.mimeType }]);
});

test("entries that are no HTTP call with a response are counted", () => {
  const others = ["data:,a", "wss://api.test", "chrome-extension://a/b"].map((url) => entry({}, { url }));
  const kept = entry({}, { url: "https://me:pw@api.test/a#b" });
  const { calls, skipped } = readHar(harOf(...others, entry({ status: 0 }), { request: kept.request }, kept));
  expect([skipped, calls.map(({ place, url }) => [place, url])]).toEqual([
    5,
    [["log.entries[5]", "https://api.test/a"]],
  ]);
});

test.each([
  ["{}", "log is missing"],
  ['{"log":{"entries":{}}}', "log.entries must be a list"],
  [harOf(entry(), {}), "log.entries[1].request is missing"],
  [harOf(entry({}, { url: "/a" })), "log.entries[0].request.url must be an absolute URL"],
  [harOf(entry({ status: "OK" })), "log.entries[0].response.status must be a status code"],
  [harOf(entry({ headers: [{}] })), "log.entries[0].response.headers[0].name is missing"],
  [harOf(entry({ content: { text: "%", encoding: "base64" } })), "log.entries[0].response.content.text is not base64"],
  ['{\n"log": {\n"entries": ["abc', "Unterminated string, near line 3, column 17"],
  ['{\n"log": {\n"entries": [1, 2, hunter2, 3, 4, 5]}}', "Unexpected token 'h', near line 3, column 19"],
])("the broken file %j gets its place and cause", async (har, problem) => {
  const { message } = await failure(() => readHar(har, "a.har"), "decode");
  expect(message).toContain(`a.har cannot be read as HAR: ${problem}`);
});

test("a file past the limit is rejected unread", async () => {
  expect((await failure(() => readHar(new Uint8Array(maxHarBytes + 1)), "limit")).message).toContain("128 MiB");
});
