import { expect, test } from "vitest";
import { failure, serve } from "../support/server.js";

const text = '"é€"';
const utf16le = Buffer.from(text, "utf16le");
const utf16be = Buffer.from(utf16le).swap16();
const windows1252 = Buffer.from([0x22, 0xe9, 0x80, 0x22]);

async function requestFor(type, body) {
  const { client } = await serve(() => ({ headers: type ? { "content-type": type } : {}, body }));
  return client().request();
}

test.each([
  ["no label", undefined, Buffer.from(text)],
  ["a UTF-8 BOM against the label", "text/plain; charset=iso-8859-1", Buffer.from(`\ufeff${text}`)],
  ["a UTF-16LE BOM", "application/json; charset=utf-8", Buffer.from([0xff, 0xfe, ...utf16le])],
  ["a UTF-16BE BOM", "application/json", Buffer.from([0xfe, 0xff, ...utf16be])],
  ["utf-16 without a BOM, little-endian", "text/plain; charset=utf-16", utf16le],
  ["utf-16 without a BOM, big-endian", "text/plain; charset=UTF16", utf16be],
  ["utf16be", "text/plain; charset=utf16be", utf16be],
  ["utf8", "application/json;charset=utf8", Buffer.from(text)],
  ["a quoted UTF_8", 'application/json; Charset="UTF_8"', Buffer.from(text)],
  ["UTF-8 labelled as ASCII", "text/plain; charset=us-ascii", Buffer.from(text)],
  ["a label that names no encoding", "text/plain; charset=binary", Buffer.from(text)],
  ["iso-8859-1", "text/plain; charset=ISO-8859-1", windows1252],
  ["latin-1", "text/plain; charset=latin-1", windows1252],
  ["win-1252", "application/problem+json; charset=win-1252", windows1252],
])("text and JSON read the same with %s", async (_, type, body) => {
  const request = await requestFor(type, body);
  expect(await request.receiveText(200).fetchValue()).toBe(text);
  expect(await request.receive().asJson(200).fetchValue()).toBe("é€");
  expect((await request.fetchResource()).value).toBe(text);
});

test.each([
  ["Latin-1 without a label", undefined, windows1252, "not valid utf-8"],
  ["a cut character", "text/plain; charset=utf-16le", utf16le.subarray(0, 3), "not valid utf-16le"],
  ["UTF-32", undefined, Buffer.from([0xff, 0xfe, 0, 0, 0x31, 0, 0, 0]), "UTF-32"],
])("%s is a decode error where it was declared, and still text where it was not", async (_, type, body, reason) => {
  const request = await requestFor(type, body);
  expect((await failure(request.receive().asJson(200).fetch(), "decode")).message).toContain(reason);
  await failure(request.receiveText(200).fetch(), "decode");
  expect((await request.fetchResource()).value).toBeTypeOf("string");
});
