import { events, json, jsonLines } from "restface";
import { yaml } from "restface/yaml";
import { expect, test } from "vitest";
import { chunked } from "../support/offline.js";
import { collect, failure } from "../support/server.js";

const requestFor = (charset, ...chunks) => chunked(chunks, { "content-type": `a/b; charset=${charset}` }).request();
const items = async (request, decoder) => collect(await request.receiveWith(decoder, 200).fetchValue());
const latin1 = (text) => Buffer.from(text, "latin1");

test.each([
  ["ISO-8859-1", Buffer.from('"café"'), "café"],
  ["windows-1251", Buffer.from('"Привет"'), "Привет"],
  ["latin1", Buffer.from('"😀"'), "😀"],
  ["ISO-8859-1", latin1('"café"'), "café"],
  ["cp1252", latin1('"\x80"'), "€"],
  // These bytes are valid UTF-8 too, as is common in an encoding of several bytes.
  ["gbk", latin1('"\xc3\xa9"'), "茅"],
  ["euc-kr", latin1('"\xc3\xa9"'), "챕"],
  ["utf-16le", Buffer.from('"a"', "utf16le"), "a"],
])("valid UTF-8 outranks only a one-byte label: %s (%#)", async (charset, bytes, expected) => {
  for (const format of [json(), yaml()]) {
    expect(await requestFor(charset, bytes).receive().as(format, 200).fetchValue()).toBe(expected);
  }
  expect(await items(requestFor(charset, bytes), jsonLines())).toEqual([expected]);
});

test("each JSON line is judged by itself", async () => {
  const bytes = Buffer.concat([Buffer.from('"é"\n'), latin1('"è"\n'), Buffer.from('"ê"\n')]);
  expect(await items(requestFor("iso-8859-1", bytes), jsonLines())).toEqual(["é", "è", "ê"]);
});

test.each(["iso-8859-1", "utf-16", "shift_jis"])("events labelled %s are UTF-8", async (charset) => {
  expect(await items(requestFor(charset, "data: café\n\n"), events())).toMatchObject([{ data: "café" }]);
  await failure(items(requestFor(charset, latin1("data: café\n\n")), events()), "decode");
});
